import * as z from "zod/mini";
import { parseJson } from "../../support/json.js";

export const count = z.catch(z.number(), 0);

/** The objects of a given shape in a program's output: one a line, or one that is indented. */
export function objectsIn<T>(output: string, shape: z.ZodMiniType<T>): T[] {
  return (output.match(/^\{\r?$[\s\S]*?^\}|^[[{].*/gm) ?? [])
    .flatMap(parseJson)
    .flatMap((value) => shape.safeParse(value).data ?? []);
}
