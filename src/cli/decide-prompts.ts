import { cancel, confirm, isCancel, log, select, text } from "@clack/prompts";
import picocolors from "picocolors";
import { chooseModel, HOW_TO_ENABLE } from "../models/choose.js";
import { documentsAt } from "../project/documents-at.js";
import { authorName } from "../project/identity.js";
import { resolveSettings, type Settings } from "../project/settings.js";
import { fileSource, type Source } from "../project/source.js";
import { awaitsTeam, threadsToAnswer } from "../prompting/author/answers.js";
import { formatThread, shellWord } from "../report/text.js";
import { UserError } from "../support/errors.js";
import { oneLine, plural, truncate } from "../support/text.js";
import { threadsOf } from "../threads/document.js";
import { openThreads } from "../threads/edits/suggestions.js";
import { describeThreads, type ThreadInfo } from "../threads/list.js";
import type { Named } from "../threads/named.js";
import { awaitsReviewer, decisionOf, isQuestion, type Thread } from "../threads/thread.js";
import { accept } from "../workflows/accept.js";
import { act, type ThreadAction } from "../workflows/thread-actions.js";
import { wantsColor } from "./output.js";
import { print } from "./streams.js";
import type { EditFlags } from "./thread-edit.js";

type Answer = ThreadAction | { type: "accept" } | { type: "skip" };

const INTERRUPTED = 130;

class Cancelled extends Error {}

async function answerTo<T>(prompt: Promise<T | symbol>): Promise<T> {
  const answer = await prompt;
  if (isCancel(answer)) throw new Cancelled();
  return answer;
}

const readAll = (sources: readonly Source[]): Promise<Named[]> =>
  Promise.all(sources.map(async ({ path, read }) => ({ path, document: await read() })));

function needsAnswer(thread: Thread): boolean {
  if (thread.status !== "OPEN") return false;
  // `fix` puts a question's options in one thread, and the others that hang on it only point there.
  const last = thread.replies.at(-1);
  const isAskedElsewhere = last !== undefined && isQuestion(last);
  return awaitsTeam(thread) || !(decisionOf(thread) || isAskedElsewhere);
}

async function askWords(message: string, validate?: (words: string) => string | undefined) {
  const prompt = text({ message: `${message} (empty to go back)`, validate });
  return ((await answerTo<string | undefined>(prompt)) ?? "").trim();
}

async function ask(thread: ThreadInfo): Promise<Answer> {
  const { id, edits, options } = thread;
  // The thread above has each option in full.
  const width = Math.max(process.stdout.columns - 10, 20);
  const choice = await answerTo(
    select<string>({
      message: "Your answer",
      options: [
        ...(edits.length > 0 ? [{ value: "accept", label: "Accept the suggestion" }] : []),
        ...options.map((option, index) => ({
          value: String(index + 1),
          label: truncate(`${index + 1}. ${oneLine(option)}`, width),
        })),
        { value: "words", label: "Answer in your own words" },
        { value: "wontFix", label: "Won't fix" },
        { value: "skip", label: "Skip" },
      ],
    }),
  );
  if (choice === "accept" || choice === "skip") return { type: choice };
  if (choice === "wontFix") {
    const wontFix = await askWords("Why not?");
    return wontFix ? { type: "resolve", ids: [id], wontFix } : ask(thread);
  }
  if (choice !== "words") return { type: "decide", id, answer: choice };
  // "2", meant as two retries, would be taken for the second option.
  const answer = await askWords("What is decided?", (words) =>
    /^\s*\d+\s*$/.test(words) ? "Say what the number counts." : undefined,
  );
  return answer ? { type: "decide", id, answer } : ask(thread);
}

interface Asking {
  settings: Settings;
  author: string;
  colors: ReturnType<typeof picocolors.createColors>;
}

/** Asks until an answer is saved or the thread is skipped. */
async function settle(source: Source, id: string, title: string, asking: Asking): Promise<void> {
  const { settings, author, colors } = asking;
  for (let fits = true; ; ) {
    // An earlier answer, or an editor, may have changed the file since the list was made.
    const document = await source.read();
    const info = describeThreads(document).find((each) => each.id === id);
    if (!info || !threadsOf(document).some((each) => each.id === id && needsAnswer(each))) return;
    const thread = fits ? info : { ...info, edits: [] };
    print(process.stdout, `\n${title}  ${formatThread(source.path, thread, colors)}\n`);
    const answer = await ask(thread);
    try {
      if (answer.type === "accept") await accept([{ source, ids: [id] }], author, settings);
      else if (answer.type !== "skip") await source.update((now) => act(now, answer, author));
      return;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      log.warn(oneLine(error.message));
      if (answer.type === "accept") fits = false;
    }
  }
}

async function offerFix(
  path: string,
  files: readonly Named[],
  settings: Settings,
  flags: EditFlags,
): Promise<number> {
  const toAnswer = threadsToAnswer(files).size;
  const toCheck = files.some(({ document }) =>
    threadsOf(document).some((thread) => thread.status === "RESOLVED" && awaitsReviewer(thread)),
  );
  const end = (words: string): number => {
    print(process.stdout, `\n${words}\n`);
    return 0;
  };
  if (toAnswer === 0 && !toCheck) return end("There is nothing for fix to do.");
  const next = `Next: spec-review fix ${shellWord(path)}`;
  if (!(await chooseModel(settings))) return end(`${next}\nIt needs a model: ${HOW_TO_ENABLE}.`);
  const message =
    toAnswer > 0
      ? `Run fix now? A model answers ${plural(toAnswer, "open thread")} with edits, skipped ones too.`
      : "Run fix now? The reviewers check the edits.";
  if (!(await answerTo(confirm({ message })))) return end(next);
  return (await import("./commands/fix.js")).run([path], flags);
}

/** Goes through the open threads, gravest first, and saves each answer as it is given. */
export async function decideEach(path: string, flags: EditFlags): Promise<number> {
  const settings = await resolveSettings(flags);
  const colors = picocolors.createColors(wantsColor(flags));
  const asking = { settings, colors, author: authorName(flags.as, settings) };
  const sources = (await documentsAt(path, settings)).map((each) => fileSource(each, settings));
  const waiting = openThreads(await readAll(sources)).filter(({ thread }) => needsAnswer(thread));
  if (waiting.length === 0) print(process.stdout, "No open thread needs an answer.\n");
  try {
    for (const [index, held] of waiting.entries()) {
      const title = `[${index + 1}/${waiting.length}]`;
      await settle(fileSource(held.path, settings), held.thread.id, title, asking);
    }
    return await offerFix(path, await readAll(sources), settings, flags);
  } catch (error) {
    if (!(error instanceof Cancelled)) throw error;
    cancel("Stopped. The answers so far are saved.");
    return INTERRUPTED;
  }
}
