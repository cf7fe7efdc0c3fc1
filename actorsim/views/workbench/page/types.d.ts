// What the Python side sends: see recording.py, scenery.py and figures.py.

type Point = [x: number, y: number];
type Value = number | string | boolean | null;

interface NodeData {
  name: string;
  type: string;
  picture: string;
  /** Words for what it does, the best first. */
  icon: string[];
  /** Its place in `settings`. */
  template: number;
  /** Whether customers wait or are served here. */
  holds: boolean;
  /** The levels and fields to draw as bars. */
  bars: string[];
}

interface Group {
  sort: "count" | "composite";
  type: string;
  members: string[];
}

/** The values that one level, field or count of servers took, each from a step on. */
interface Series {
  process: number;
  key: string;
  sort: "level" | "servers" | "field";
  steps: number[];
  values: Value[];
}

interface RecordingData {
  title: string;
  timeUnit: string;
  seed: string;
  replication: number;
  fingerprint: string;
  warmup: number;
  end: number;
  cut: string | null;
  failure: string | null;
  nodes: NodeData[];
  settings: [key: string, value: string][][];
  groups: [name: string, group: Group][];
  wires: [sender: number, port: string, receiver: number, reference: boolean][];
  /** The nodes' names, and then those of spawned processes. */
  processes: string[];
  /** The node that each process belongs to. */
  homes: number[];
  /** Signal names, payloads and kinds are places in this list. */
  texts: string[];
  /** Columns, with a row for each signal, sorted by time, priority and id. */
  signals: Record<
    | "id"
    | "name"
    | "sender"
    | "receiver"
    | "time"
    | "sent"
    | "born"
    | "ended"
    | "cause"
    | "customer"
    | "moves"
    | "payload",
    number[]
  >;
  /** The row of the signal delivered at each step, from step 1. */
  deliveries: number[];
  /** Columns, with a row for each stay of a customer at a node, in order of arrival. */
  stays: Record<"customer" | "kind" | "node" | "start" | "end" | "blocked", number[]>;
  /** The customers who left the network, each with the step. */
  departures: [customer: number, step: number][];
  series: Series[];
  logs: [step: number, text: string][];
}

interface Interval {
  text: string;
  mean: number | null;
  low: number | null;
  high: number | null;
}

interface Figure extends Interval {
  name: string;
  node: string;
  label: string;
  unit: string;
  theory: string;
  pinned?: Interval;
  difference?: string;
  verdict?: string;
}

interface Figures {
  summary: string;
  headlines: Figure[];
  rows: Figure[];
  notes: string[];
  warnings: string[];
}

interface Parameter {
  name: string;
  written: string;
  value: number | boolean | null;
}

type Message =
  | { type: "file"; name: string; text: string; version: string; values: Record<string, string> }
  | { type: "saved"; text: string; version: string }
  | { type: "refused"; reason: string }
  | { type: "stale" }
  | { type: "unwatchable"; run: number; text: string }
  | { type: "parameters"; run: number; parameters: Parameter[] }
  | { type: "recording"; run: number; recording: RecordingData }
  | { type: "progress"; run: number; text: string; share: number }
  | { type: "figures"; run: number; figures: Figures; final: boolean }
  | { type: "error"; run: number; text: string; line: number | null };

type Choice =
  | { sort: "node"; name: string }
  | { sort: "customer"; id: number }
  | { sort: "signal"; row: number }
  | null;

/** A node, a closed composite or count, or an open one with its `parts`. */
interface Box {
  name: string;
  label: string;
  type: string;
  picture: string;
  /** Words for what it does, the best first. */
  icon: string[];
  nodes: number[];
  group: Group | null;
  parts: Box[];
  /** Whether its parts stand in a grid, with their links gathered at the frame. */
  grid: boolean;
  /** Whether it has a row for a waiting line and servers. */
  line: boolean;
  /** The pools, stocks and other nodes that it names. */
  uses: string[];
  bars: string[];
  x: number;
  y: number;
  width: number;
  height: number;
}

interface Link {
  tail: Box;
  head: Box;
  label: string;
  /** Whether it only names a node, and carries no customers. */
  reference: boolean;
  bothWays: boolean;
  points: Point[];
  labelAt: Point;
}

/** Something drawn on the canvas that can be clicked. */
interface Mark {
  x: number;
  y: number;
  choice: NonNullable<Choice>;
}
