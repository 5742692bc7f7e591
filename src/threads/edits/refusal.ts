/** Why an edit cannot be made and, on a second line that only a model is shown, what to do instead. */
export const refusal = (reason: string, advice: string): string => `${reason}\n  ${advice}`;

export const reasonOf = (refused: string): string => refused.split("\n")[0] ?? "";
