import { Command, Option } from "commander";
import { packageVersion } from "../files/package.js";
import { SEVERITIES } from "../threads/thread.js";
import {
  callFlags,
  choice,
  codeFlags,
  commentsDirFlag,
  configFlag,
  dryRunFlag,
  encodingFlag,
  failOnFlag,
  fileFlags,
  gateFlags,
  modelFlags,
  outputFlags,
  parsed,
  port,
  positive,
  quickFlag,
  reviewerFlags,
  reviewersFlag,
  selectionFlags,
  whole,
} from "./flags.js";

/** A command's file exports `run`, which gets its arguments and flags and returns the exit code. */
interface CommandModule {
  run(args: string[], flags: never): Promise<number>;
}

interface CommandSpec {
  usage: string;
  summary: string;
  options: Option[];
  load(): Promise<CommandModule>;
}

const asFlag = (): Option =>
  new Option("--as <name>", "who is speaking (default: git's user.name)");

const editFlags = (): Option[] => [
  asFlag(),
  dryRunFlag(),
  ...outputFlags(["text", "json"]),
  ...fileFlags(),
];

const commands = (): CommandSpec[] => [
  {
    usage: "review [paths...]",
    summary: "review files, folders, globs or - (stdin), and merge the comments in (the default)",
    options: [
      ...reviewerFlags(),
      ...modelFlags(),
      ...gateFlags(),
      dryRunFlag(),
      ...selectionFlags(),
      commentsDirFlag(),
      ...outputFlags(),
      ...fileFlags(),
    ],
    load: () => import("./commands/review.js"),
  },
  {
    usage: "fix <path>",
    summary:
      "let a model answer the open threads in a file or folder with edits, then review again",
    options: [
      parsed("--rounds <n>", "the most rounds of edits (default: 5)", whole),
      commentsDirFlag(),
      new Option("--strip", "remove all threads at the end"),
      ...reviewerFlags(),
      ...modelFlags(),
      ...gateFlags(),
      dryRunFlag(),
      ...outputFlags(),
      ...fileFlags(),
    ],
    load: () => import("./commands/fix.js"),
  },
  {
    usage: "integrate <doc>",
    summary: "let a model fold the notes under a SCRATCHPAD heading into the documents",
    options: [
      new Option("--notes <file>", "take the notes from this file, which is never changed"),
      new Option(
        "--grouping <text>",
        "how you want things arranged (default: grouping in the front matter)",
      ),
      ...callFlags(),
      dryRunFlag(),
      ...outputFlags(["text", "json"]),
      ...fileFlags(),
    ],
    load: () => import("./commands/integrate.js"),
  },
  {
    usage: "import <doc> [file]",
    summary: "turn revspec's doc.review.json or doc.review.jsonl into threads",
    options: editFlags(),
    load: () => import("./commands/import.js"),
  },
  {
    usage: "status [paths...]",
    summary: "report and gate on the threads that are there; no reviewers, no writes",
    options: [failOnFlag(), ...selectionFlags(), ...outputFlags(), ...fileFlags()],
    load: () => import("./commands/status.js"),
  },
  {
    usage: "prompts <path>",
    summary: "write each reviewer's complete prompt for a file or folder, for any agent to answer",
    options: [
      new Option("--out <dir>", "the folder for the prompts").makeOptionMandatory(),
      quickFlag(),
      ...reviewerFlags(),
      ...fileFlags(),
    ],
    load: () => import("./commands/prompts.js"),
  },
  {
    usage: "merge <path> <comment-files...>",
    summary: "merge comments-<Reviewer>.json files into a file or folder",
    options: [
      new Option("--screen", "treat them as a review would: drop guesses, and join repeats"),
      new Option("--keep", "keep the comment files"),
      ...gateFlags(),
      dryRunFlag(),
      ...outputFlags(),
      ...fileFlags(),
    ],
    load: () => import("./commands/merge.js"),
  },
  {
    usage: "comment <doc> <text>",
    summary: "start a thread",
    options: [
      new Option("--anchor <text>", "a quote from the document"),
      parsed("--line <n>", "a line of the document", whole),
      choice("--severity <severity>", "how serious it is (default: MEDIUM)", SEVERITIES),
      ...editFlags(),
    ],
    load: () => import("./commands/comment.js"),
  },
  {
    usage: "accept <path> [ids...]",
    summary: "make the edits that threads suggest, with no model, and print the diff",
    options: [new Option("--all", "every open thread that has a suggestion"), ...editFlags()],
    load: () => import("./commands/accept.js"),
  },
  {
    usage: "decide <path> [id] [answer...]",
    summary:
      "answer a thread with an option's number or your own words; with no id, go through them all",
    // The rest are for the `fix` that it offers at the end.
    options: [...editFlags(), ...reviewerFlags(), ...modelFlags(), ...gateFlags()],
    load: () => import("./commands/decide.js"),
  },
  {
    usage: "reply <path> <id> <text>",
    summary: "answer a thread",
    options: editFlags(),
    load: () => import("./commands/reply.js"),
  },
  {
    usage: "resolve <path> <ids...>",
    summary: "mark threads as fixed, for their reviewer to check",
    options: [new Option("--wontfix <reason>", "close them for good instead"), ...editFlags()],
    load: () => import("./commands/resolve.js"),
  },
  {
    usage: "reopen <path> <id>",
    summary: "open a resolved thread again",
    options: editFlags(),
    load: () => import("./commands/reopen.js"),
  },
  {
    usage: "strip [paths...]",
    summary: "remove all threads, leaving the document as it was",
    options: [
      new Option("--resolved", "remove only the resolved ones"),
      new Option(
        "--keep-decisions",
        "move won't-fixes and decisions into a log that reviews honour",
      ),
      dryRunFlag(),
      ...outputFlags(["text", "json"]),
      ...fileFlags(),
    ],
    load: () => import("./commands/strip.js"),
  },
  {
    usage: "open <path>",
    summary:
      "read, answer and approve a file or folder in the browser; prints the feedback, and exits 0 if approved",
    options: [
      new Option("--tui", "review in the terminal instead"),
      new Option("--no-open", "print the address without opening a browser"),
      parsed("--port <n>", "the port on 127.0.0.1 (default: any free one)", port),
      new Option("--stay", "stay open after a decision, and when the page is closed"),
      asFlag(),
      new Option("--output <file>", "write the feedback to a file"),
      ...reviewerFlags(),
      ...modelFlags(),
      ...fileFlags(),
    ],
    load: () => import("./commands/open.js"),
  },
  {
    usage: "watch <path>",
    summary: "for an agent: wait until a person writes, requests changes, approves or leaves",
    options: [
      new Option("--as <name>", "the name that the agent replies under (default: agent)"),
      parsed("--timeout <seconds>", "give up after this long, with exit 1", positive),
      ...outputFlags(["text", "json"]),
      ...fileFlags(),
    ],
    load: () => import("./commands/watch.js"),
  },
  {
    usage: "hook",
    summary: "for Claude Code: review its plan before you see it (see init --hook)",
    options: [
      new Option("--open", "then show the plan in the browser, and send your changes back"),
      parsed(
        "--time-limit <seconds>",
        "give up, and say so, after this long (default: 540)",
        positive,
      ),
      reviewersFlag(),
      ...codeFlags(),
      ...modelFlags(),
      failOnFlag(),
      configFlag(),
    ],
    load: () => import("./commands/hook.js"),
  },
  {
    usage: "rules [id]",
    summary: "list the rules as this project sets them, or show one with its examples",
    options: [...outputFlags(["text", "json"]), configFlag()],
    load: () => import("./commands/rules.js"),
  },
  {
    usage: "init",
    summary: "write a config and a GitHub workflow; nothing is overwritten",
    options: [
      new Option("--action <owner/repo@ref>", "where the workflow gets the Action from"),
      new Option("--skill", "install the skill for coding agents instead"),
      new Option("--hook", "have Claude Code's plans reviewed instead"),
      new Option("--handoff", "have agents check a feature before they implement it instead"),
    ],
    load: () => import("./commands/init.js"),
  },
  {
    usage: "github [paths...]",
    summary: "review a pull request from inside GitHub Actions",
    options: [
      choice("--mode <mode>", "how to deliver the findings (default: comment)", [
        "comment",
        "commit",
        "check",
      ]),
      reviewersFlag(),
      ...codeFlags(),
      ...modelFlags(),
      ...gateFlags(),
      encodingFlag(),
    ],
    load: () => import("./commands/github.js"),
  },
];

const GROUPS: Record<string, string[]> = {
  "Review:": ["review", "status", "fix"],
  "Answer threads:": ["decide", "accept", "open", "reply", "resolve", "reopen", "comment", "strip"],
  "Bring in notes and reviews:": ["integrate", "import"],
  "Set up:": ["init", "rules"],
  "For agents and CI:": ["prompts", "merge", "watch", "hook", "github"],
};

const EPILOGUE = `
Examples:
  spec-review doc.md                          the rules, and a model if OPENAI_API_KEY is set
  spec-review docs/ --agent claude            an agent's CLI as the model
  spec-review review --help                   all the flags of a review

Exit: 0 passed, 1 blocked by an open thread, 2 bad usage or input, 3 a reviewer failed.`;

export function buildProgram(onExit: (code: number) => void): Command {
  const program = new Command("spec-review")
    .description("Review Markdown specs, and keep the comments in the document as threads.")
    .usage("[command] <paths...> [options]")
    .version(packageVersion())
    .addHelpText("after", EPILOGUE)
    .exitOverride();
  const specs = new Map(commands().map((spec) => [spec.usage.split(" ")[0], spec]));
  const listed = Object.entries(GROUPS).flatMap(([group, names]) =>
    names.map((name) => ({ group, ...(specs.get(name) as CommandSpec) })),
  );
  for (const { group, usage, summary, options, load } of listed) {
    const command = program
      .command(usage, { isDefault: usage.startsWith("review ") })
      .description(summary)
      .helpGroup(group);
    for (const option of options) command.addOption(option);
    // A script can pass these to any command, even one that calls no model.
    for (const flags of ["--no-cache", "--concurrency <n>", "--timeout <seconds>"]) {
      if (!options.some((option) => option.flags === flags))
        command.addOption(new Option(flags).hideHelp());
    }
    command.action(async () =>
      onExit(await (await load()).run(command.args, command.opts() as never)),
    );
  }
  program.commandsGroup("Set up:").helpCommand("help [command]", "show a command's flags");
  return program;
}
