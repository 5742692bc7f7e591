import { countLineEnds } from "../markdown/lines.js";

const PAYLOADS = [
  /(?<=\bdata:[\w/+.-]{1,80}(?:;[\w=-]{1,40}){0,3},)[^\s)"]{100,}/g,
  // Base64 and hex, on one line or wrapped.
  /(?<![\w+/-])(?:[\w+/-]{60,}={0,2}\r?\n[ \t]*){4,}[\w+/-]*={0,2}/g,
  /(?<![\w+/-])[\w+/-]{400,}={0,2}/g,
  // The coordinates of an inline SVG.
  /(?<=\s(?:d|points)=")[\d\s.,a-zA-Z+-]{200,}(?=")/g,
];

/** Leaves out image data and the like, which cost tokens and say nothing. Lines keep their numbers. */
export function withoutPayloads(text: string): string {
  const shorten = (payload: string): string =>
    /\d/.test(payload) || /^A+=*$/.test(payload) || payload.length > 2000
      ? `${payload.slice(0, 16).replace(/\s/g, " ")}…(${payload.length} characters of data left out)${"\n".repeat(countLineEnds(payload))}`
      : payload;
  return PAYLOADS.reduce((rest, pattern) => rest.replace(pattern, shorten), text);
}
