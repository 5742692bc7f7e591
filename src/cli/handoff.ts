import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { parseDocument } from "yaml";
import { realPath, toPosix } from "../files/bounds.js";
import { packagePath } from "../files/package.js";
import { withGuidance } from "./openspec-guidance.js";

export interface HandoffFile {
  /** From the project's root. */
  path: string;
  /** What a new file starts with. */
  text: string;
  /** For a file that the project shares with us. Without it, one that exists is kept. */
  edit?: (text: string) => string;
}

export interface Handoff {
  files: HandoffFile[];
  /** What is left to do, and how far the check binds the agent. */
  notes: string[];
}

interface Context {
  exists(path: string): boolean;
  fromRoot(path: string): string;
  template(name: string): string;
}

const ADVICE = "is only advice to the agent: nothing enforces it.";

function specKit({ fromRoot, template }: Context): Handoff {
  // Not in `.specify/extensions/`, where `specify` puts its own copy.
  const folder = ".specify/spec-review";
  return {
    files: ["extension.yml", "commands/check.md"].map((name) => ({
      path: fromRoot(`${folder}/${name}`),
      text: template(`spec-kit/${name}`),
    })),
    notes: [
      `spec-kit's check ${ADVICE} The "lean" preset skips it.`,
      `It is off until you install it, beside .specify: specify extension add --dev ./${folder}`,
    ],
  };
}

function openSpec({ exists, fromRoot, template }: Context): Handoff {
  const usual = "openspec/config.yaml";
  const path = fromRoot([usual, "openspec/config.yml"].find(exists) ?? usual);
  const lines: Record<string, string> = parseDocument(template("openspec.yml")).toJS();
  return {
    files: [
      { path, text: "schema: spec-driven\n", edit: (text) => withGuidance(path, text, lines) },
    ],
    notes: [
      `OpenSpec's guidance ${ADVICE} If you run openspec archive yourself, strip the change first.`,
    ],
  };
}

function kiro({ fromRoot, template }: Context): Handoff {
  return {
    files: [{ path: fromRoot(".kiro/hooks/spec-review.json"), text: template("kiro.json") }],
    notes: [
      "Kiro's hook checks all of .kiro/specs before each task. Where Kiro ignores a hook that fails, it is only advice.",
    ],
  };
}

function agentsFile({ fromRoot, template }: Context): Handoff {
  const block = template("agents-block.md");
  const marker = block.slice(0, block.indexOf("-->"));
  const edit = (text: string): string => {
    if (text.includes(marker)) return text;
    const gap = /^$|\n\r?\n$/.test(text) ? "" : text.endsWith("\n") ? "\n" : "\n\n";
    return text + (gap + block).replace(/\r?\n/g, text.includes("\r\n") ? "\r\n" : "\n");
  };
  return {
    files: [{ path: fromRoot("AGENTS.md"), text: "", edit }],
    notes: [`The block in AGENTS.md ${ADVICE}`],
  };
}

const BY_FOLDER = { ".specify": specKit, openspec: openSpec, ".kiro": kiro };

/** One for each tool in the nearest folder that has any, from `cwd` up to `root`; else AGENTS.md. */
export function findHandoffs(root: string, cwd: string, program: string): Handoff[] {
  for (let base = realPath(cwd); ; base = dirname(base)) {
    const context: Context = {
      exists: (path) => existsSync(join(base, path)),
      fromRoot: (path) => toPosix(relative(root, join(base, path))),
      template: (name) =>
        readFileSync(packagePath("templates", "handoff", name), "utf8").replaceAll(
          "{program}",
          program,
        ),
    };
    const found = Object.entries(BY_FOLDER)
      .filter(([folder]) => context.exists(folder) && statSync(join(base, folder)).isDirectory())
      .map(([, handoff]) => handoff(context));
    if (found.length > 0) return found;
    if (base === root) return [agentsFile(context)];
  }
}
