export type { ReviewOptions } from "./project/options.js";
export type { FileReport, Report } from "./review/report.js";
export { review } from "./review/review.js";
export type { CommentInput } from "./threads/comments.js";
export type { ThreadInfo } from "./threads/list.js";
export { listThreads, type MergeResult, mergeComments, stripThreads } from "./threads/markdown.js";
export type { ReviewerComments } from "./threads/merge.js";
