/** JSON that is also inert in a terminal and a CI log: the escapes leave its value as it is. */
export function formatJson(value: unknown, indent = 2): string {
  const toEscape = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, null, indent).replace(/[\u007f-\u009f\u202a-\u202e\u2066-\u2069]|#(?=#\[)/g, toEscape)}\n`;
}
