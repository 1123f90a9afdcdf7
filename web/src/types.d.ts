// What the routes give, as docs/reference/server.md describes it, and what the page's parts share.

type Texts = Record<string, string>;
type Numbers = (number | null)[];

interface Level {
    text: string;
    number: number | null;
}

interface Parameter {
    key: string;
    group: string;
    kind: "number" | "delay" | "switch" | "choice" | "component";
    default: string;
    help: string;
    choices?: string[];
    unit?: string;
    least?: number;
    most?: number;
}

interface Reference {
    parameters: Parameter[];
    causes: Texts;
}

interface DesignRequest {
    core?: string;
    study?: string;
    set: Texts;
    /** The server's copy of all that, as it was when pinned. */
    copy?: string;
}

interface WorkloadFile {
    name: string;
    instructions: number | null;
    sampling: string;
}

/** What --skip, --warmup, --instructions and --guest-thread choose; 0 where one is not given. */
interface RunWindow {
    skip: number;
    warmup: number;
    instructions: number;
    thread: number;
}

interface Files {
    workloads: WorkloadFile[];
    mixes: string[];
    window: RunWindow | null;
    studies: { name: string }[];
    cores: { name: string; preset: boolean }[];
    plugins: { name: string }[];
    start: { core: string; set: Texts };
    target_error: number;
}

interface Changes {
    designs: string;
    studies: Record<string, { stamp: string; running: boolean }>;
}

interface Reply {
    error?: string;
    warnings?: string[];
}

interface DescribedDesign {
    values: Record<string, Level>;
    resolved: Record<string, Level>;
    area_mm2: number;
    peak_power_w: number;
    yaml: string;
}

interface Estimate {
    value: number;
    low: number;
    high: number;
}

/** One design's way through a run. */
type Layer = import("d3").Selection<SVGGElement, unknown, null, undefined>;
type Scale = import("d3").ScaleLinear<number, number>;
type Cell = string | number;

interface Sheet {
    header: string[];
    rows: Cell[][];
}

interface Canvas {
    svg: SVGSVGElement;
    layer: Layer;
    width: number;
    height: number;
    /** It is for a file, so nothing in it is interactive. */
    isPaper: boolean;
}

interface Plot {
    /** For those who cannot see it. */
    summary: string;
    leastWidth?: number;
    draw(canvas: Canvas): void;
    sheet(): Sheet;
}

interface View {
    element: HTMLElement;
    /** After the address or a file has changed. */
    refresh(): void;
    leave(): void;
}
