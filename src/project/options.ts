import type { Mode } from "../layouts/mode.js";
import type { AgentName } from "../models/agents/names.js";
import type { Backend } from "../models/choose.js";
import type { FailOn } from "../threads/thread.js";

export interface Progress {
  path: string;
  reviewer: string;
  state: "waiting" | "running" | "done" | "failed";
  /** How many comments it made, or why it failed. */
  detail?: string;
}

/** The options of `review`. Each means what the flag of the same name does. */
export interface ReviewOptions {
  /** Where paths start from, and where the project and its config are looked for. */
  cwd?: string;
  /** Read instead of `process.env`. */
  env?: Record<string, string | undefined>;
  config?: string;
  encoding?: string;
  since?: string;
  /** Such as "2/4". */
  shard?: string;
  failOn?: FailOn;
  allowPartial?: boolean;
  dryRun?: boolean;
  reviewers?: readonly string[];
  mode?: Mode;
  backend?: Backend;
  model?: string;
  baseUrl?: string;
  apiKey?: string;
  agent?: AgentName;
  command?: string;
  concurrency?: number;
  /** Seconds. */
  timeout?: number;
  cache?: boolean;
  full?: boolean;
  quick?: boolean;
  verify?: boolean;
  maxFindings?: number;
  maxTokens?: number;
  contextWindow?: number;
  linkTokens?: number;
  featureTokens?: number;
  code?: boolean;
  codeTokens?: number;
  ticket?: string;
  context?: readonly string[];
  commentsDir?: string;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}
