import { documentsAt } from "../../project/documents-at.js";
import { authorName } from "../../project/identity.js";
import { resolveSettings } from "../../project/settings.js";
import { formatJson } from "../../report/json.js";
import { offerSentences } from "../../report/offers.js";
import { shellWord } from "../../report/text.js";
import { openSession } from "../../review/session.js";
import { oneLine, printable } from "../../support/text.js";
import { type Wake, type WatchedThread, watch } from "../../workflows/watch.js";
import { checkOutput, deliver } from "../output.js";
import type { EditFlags } from "../thread-edit.js";

const HEADLINES: Record<Wake["event"], string> = {
  threads: "A person is waiting for your answer.",
  "changes-requested": "Changes were requested. Edit the document, and answer each open thread.",
  approved: "The document was approved.",
  left: "The person left without approving.",
  timeout: "Nothing happened before the time-out.",
};

const FOLDER_HEADLINES: typeof HEADLINES = {
  ...HEADLINES,
  "changes-requested": "Changes were requested. Edit the documents, and answer each open thread.",
  approved: "Every document was approved.",
  left: "The person left, and the folder as it now stands is not approved.",
};

function formatThread(thread: WatchedThread & { command: string }): string {
  const { id, severity, reviewer, comment, replies, quote, context, targetLine, line, command } =
    thread;
  return [
    `Thread ${id} (${severity}) at ${oneLine(thread.path)}:${targetLine ?? line}${quote ? `, on "${oneLine(quote)}"` : ""}`,
    ...context.map((each) => `  ${String(each.line).padStart(5)} | ${printable(each.text)}`),
    `  ${oneLine(reviewer) || "someone"}: ${comment}`,
    ...offerSentences(thread.path, thread).map((sentence) => `    ${sentence}`),
    ...replies.map(({ author, text }) => `  ${oneLine(author) || "someone"}: ${text}`),
    `  Answer with: ${command}`,
  ].join("\n");
}

export async function run([path = ""]: string[], flags: EditFlags): Promise<number> {
  const session = await openSession(
    await resolveSettings({ ...flags, timeout: undefined, backend: "offline" }),
  );
  const paths = await documentsAt(path, session.settings);
  checkOutput(flags, paths);
  const agent = authorName(flags.as ?? "agent", session.settings);
  const { event, isOpen, acknowledge, ...wake } = await watch(path, agent, session, flags.timeout);
  const common = `--as ${shellWord(agent)}${flags.encoding ? ` --encoding ${shellWord(flags.encoding)}` : ""}`;
  // The file is named, since another one in the folder can hold the same id.
  const threads = wake.threads.map((thread) => ({
    ...thread,
    command: `spec-review reply ${shellWord(thread.path)} ${thread.id} 'YOUR ANSWER' ${common}`,
  }));
  const isOver = event === "approved" || event === "left";
  const isClosed = event === "changes-requested" && !isOpen;
  const next = isOver
    ? null
    : isClosed
      ? `spec-review open ${shellWord(path)}`
      : `spec-review watch ${shellWord(path)} ${common}`;
  const text = [
    (paths.includes(path) ? HEADLINES : FOLDER_HEADLINES)[event],
    ...threads.map(formatThread),
    next && `Then: ${next}`,
  ];
  deliver(
    flags.format === "json"
      ? formatJson({ version: 1, path, event, open: isOpen, threads, next })
      : `${text.filter(Boolean).join("\n\n")}\n`,
    flags,
  );
  // Mark the event as delivered only once stdout has taken it.
  if (!(await new Promise((flushed) => process.stdout.write("", flushed)))) acknowledge();
  return event === "timeout" ? 1 : 0;
}
