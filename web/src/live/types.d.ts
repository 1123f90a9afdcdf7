// What a live run sends.

/** Position, instructions, CPI. */
type Stretch = [number, number, number];

interface Answer {
    status: string;
    estimated: boolean;
    done: boolean;
    progress: number;
    seconds: number;
    samples: number;
    checkpoints: number;
    confidence: number;
    cpi: number | null;
    cpi_low: number | null;
    cpi_high: number | null;
    against_cpi?: number | null;
    against_cpi_low?: number | null;
    against_cpi_high?: number | null;
    speedup?: number | null;
    speedup_low?: number | null;
    speedup_high?: number | null;
    stretches: Stretch[];
    against_stretches: Stretch[];
}

interface Measures {
    power_w: number;
    critical_path: Record<string, number>;
}

interface LastAnswer extends Answer, Measures {
    instructions: number;
    cycles: number;
    throughput: number;
    time_s: number;
    advice: string;
    margins?: Measures;
}

interface TriedChange {
    parameter: string;
    to: string;
    saving: number;
}

interface Opening {
    tried?: { text: string; estimated: boolean; best: TriedChange | null; changes: TriedChange[] };
    base?: Record<string, Level>;
    design?: DescribedDesign;
    baseline?: DescribedDesign;
    window?: RunWindow | null;
}

type LiveLine = Reply & (Opening | Answer);
