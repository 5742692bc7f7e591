/** How a layout writes its ids and dependencies, beyond what the rules read in any document. */
export interface Notation {
  /** The number that opens a checklist item in its tasks, as group 1. */
  taskNumber?: RegExp;
  /** Families of ids that its requirements define and its other documents cite. */
  sharedIds?: readonly string[];
  /** Ids that are spelled out where they are defined, by family. Global; group 1 is the number. */
  spelledIds?: Readonly<Record<string, RegExp>>;
  /** Criteria that are cited as 3.2: the second item under the third requirement. */
  criteria?: {
    /** A requirement's heading. Group 1 is its number. */
    heading: RegExp;
    /** Global. Group 1 is the list of numbers. */
    citation: RegExp;
  };
}

/** `1.`, `1.2` or `1.2a`, but not the start of "100 requests pass". */
export const OUTLINE_NUMBER = /^(\d{1,3}(?:(?:\.\d{1,3}){1,3}[a-z]?|(?=\.)))\.?\**\s/;
