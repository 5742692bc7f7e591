import * as z from "zod/mini";

export const count = z.catch(z.number(), 0);

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The objects of a given shape in a program's output: one a line, or one that is indented. */
export function objectsIn<T>(output: string, shape: z.ZodMiniType<T>): T[] {
  return (output.match(/^\{\r?$[\s\S]*?^\}|^[[{].*/gm) ?? [])
    .flatMap(parse)
    .flatMap((value) => shape.safeParse(value).data ?? []);
}
