const PATH =
  /(?<=^|[\s`(])(?:[\w.@-]{1,80}\/){1,12}[\w.-]{1,80}\.[a-z]{1,6}(?=$|[\s`),:;]|\.(?:\s|$))/g;
const LEADS_TO_TARGET =
  /\b(?:in|to|into|at|create|add|update|modify|edit|extend|write|implement)(?: (?:the|new|existing|file))* `?$/i;
const WRITES_NOTHING =
  /^(?:\[.\] )?[\W\d]*(?:T-?\d+\w* )?(?:\[\w+\] ?)*(?:verify|run|review|read|check|confirm|validate|ensure|audit|test that)\b/i;

/** The file that a task writes, if its text leaves no doubt. */
export function targetOf(text: string): string | undefined {
  const [path, another] = [...text.matchAll(PATH)];
  if (!path || another || WRITES_NOTHING.test(text)) return undefined;
  return LEADS_TO_TARGET.test(text.slice(0, path.index)) ? path[0] : undefined;
}
