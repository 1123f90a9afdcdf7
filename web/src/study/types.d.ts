// What the routes give of a study, and what the study's plots share.

interface Series {
    points: (Estimate & { x: number })[];
    stretches: Stretch[];
}

interface Status {
    status: "ok" | "infeasible" | "failed";
    reason: string;
}

interface StudyLevel extends Level {
    /** Of a plugin or a table of delays, from the root. */
    path?: string;
}

interface Table {
    count: number;
    parameters: { name: string; derived: boolean; levels: StudyLevel[]; codes: number[] }[];
    objectives: { name: string; maximize: boolean; computed: boolean; values: Numbers }[];
    metrics: { name: string; computed: boolean; values: Numbers | null }[];
    status: { levels: Status[]; codes: number[] };
    cores: { levels: string[]; codes: number[] };
}

interface Baseline {
    core: string;
    changes: string[];
    values: Texts;
    in_space: boolean;
    metrics: Record<string, number | null>;
}

interface Conditions {
    baseline: Baseline;
    node: string | null;
    clock: string | null;
    engine: string;
    workloads: { files: string[]; weight: number }[];
    window: RunWindow | null;
}

interface Results extends Reply {
    evaluator: "built-in" | "command" | "table";
    method: string | null;
    space_size: number;
    workloads: string[];
    constraints: string[];
    outside: number;
    constrained: string[];
    by_workload: string[];
    conditions: Conditions | null;
    best: number[];
    simulated: Table;
}

interface Effects {
    parameters: { parameter: string; alone: number | null; total: number | null }[];
    interactions: { parameters: string[]; share: number }[];
}

interface Forecast extends Reply {
    estimated_error: number | null;
    model: {
        rows: number;
        random_rows: number;
        metrics: Record<string, { estimated_error: number | null; margin: number | null; made_of: string }>;
    };
    effects: Record<string, Effects>;
    held_out: Record<string, { simulated: number[]; predicted: number[] }>;
    whole_space: boolean;
    predicted: Table;
}

interface StudyReport {
    name: string;
    version: string;
    results: Results;
    forecast: Forecast;
}

interface Column {
    name: string;
    kind: "parameter" | "derived" | "metric";
    /** 1 where higher is better, -1 where lower is, and 0 where neither. */
    sense: number;
    /** NaN where a design has none. Of an ordinal column, the codes. */
    values: Float64Array;
    isOrdinal: boolean;
    /** Some of its values are not quantities. */
    hasWords: boolean;
    /** Of the values. A parameter that is to scale has its largest value's, such as GHz, and the factor to that. */
    unit: string;
    factor: number;
    /** A parameter's values in order, and each design's place among them. Empty for a metric. */
    levels: StudyLevel[];
    codes: Uint32Array;
}

/** One design, from whichever table. */
interface Picked extends Status {
    texts: Texts;
    /** The same, but with files named from the root. */
    settings: Texts;
    /** The YAML of a core that differs only in those settings; empty for an outside evaluator. */
    core: string;
    isPredicted: boolean;
    figure(name: string): number;
    /** Whether that figure is known without simulating, as area is. */
    isComputed(name: string): boolean;
}
