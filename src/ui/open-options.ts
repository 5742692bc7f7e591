import type { Settings } from "../project/settings.js";

export interface OpenOptions {
  /** A file or a folder. */
  path: string;
  me: string;
  settings: Settings;
  /** Stay open after a decision. */
  stay?: boolean;
  /** The file stands in for a plan that its caller holds as text. */
  isTemporary?: boolean;
}
