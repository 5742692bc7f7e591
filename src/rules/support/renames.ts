import { perBody } from "../../markdown/body.js";
import { matchSpan, passagesOf } from "../../markdown/prose.js";
import type { Span } from "../../support/splice.js";
import { headingTrail } from "./sentences.js";

export interface RenameLine {
  /** FROM or TO. */
  action: string;
  name: string;
  at: Span;
}

const RENAME = /^[ \t]*(FROM|TO): *`?#* *(?:Requirement: *)?(.+?)`?[ \t]*$/gm;

/** The lines of a change's RENAMED section, in order. */
export const renameLinesOf = perBody((body): RenameLine[] =>
  passagesOf(body)
    .filter(
      ({ source, start }) =>
        source.includes("Requirement:") || /RENAMED/i.test(headingTrail(body, start)),
    )
    .flatMap(({ source, start }) =>
      [...source.matchAll(RENAME)].map((match) => ({
        action: match[1] ?? "",
        name: match[2] ?? "",
        at: matchSpan(start, match),
      })),
    ),
);
