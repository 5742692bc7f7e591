// Measures whole processes, beside markdownlint-cli2 on the same files.
// Arguments choose rows by a word in their name: `npm run bench -- table corpus`.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { features } from "./feature-rows.js";
import { commentsOn, OVER_THE_LIMITS, SHAPES, sampleSpec } from "./inputs.js";
import { CLI, compare, type Job, PEER } from "./measure.js";
import { PLAN, writeRepository } from "./repository.js";
import { slowServer } from "./slow-server.js";
import { cwd, isChosen, on, row, scratch, show, times } from "./table.js";
import { week } from "./week.js";

async function oneSpec(): Promise<void> {
  const name = "One 10 KB spec, rules only";
  if (!isChosen(name)) return;
  const files = { "doc.md": sampleSpec() };
  const [ours, peer, bare] = await compare(
    11,
    on(files, CLI, "doc.md", "--no-cache"),
    on(files, PEER, "doc.md"),
    on(files, "-e", "0"),
  );
  row(
    name,
    show(ours),
    `markdownlint-cli2 ${show(peer)}; bare Node ${bare.seconds.toFixed(2)} s`,
    times(ours.seconds, peer.seconds),
    "≤ 0.6×",
  );
}

async function corpus(): Promise<void> {
  if (!isChosen("The corpus, rules only, and again, unchanged")) return;
  const data = process.env.SPEC_REVIEW_DATA;
  if (!data) return row("The corpus", "skipped: SPEC_REVIEW_DATA is not set", "", "", "");
  const names = readdirSync(join(data, "corpus"), { recursive: true, encoding: "utf8" }).filter(
    (name) => name.endsWith(".md"),
  );
  const files = Object.fromEntries(
    names.map((name) => [name, readFileSync(join(data, "corpus", name))]),
  );
  const [peer, ours, , again] = await compare(
    5,
    on(files, PEER, "**/*.md"),
    on(files, CLI, ".", "--no-cache"),
    on(files, CLI, "."),
    { args: [CLI, "."], cwd },
  );
  row(
    `The corpus (${names.length} files), rules only`,
    show(ours),
    `markdownlint-cli2 ${show(peer)}`,
    `${times(ours.seconds, peer.seconds)} time, ${times(ours.megabytes, peer.megabytes)} memory`,
    "≤ 0.75×, ≤ 1.5×",
  );
  row(
    "The corpus again, unchanged",
    show(again),
    "the same",
    times(again.seconds, peer.seconds),
    "≤ 0.15×",
  );
}

async function withModel(
  name: string,
  measure: (flags: string[]) => Promise<string[]>,
): Promise<void> {
  if (!isChosen(name)) return;
  const server = await slowServer(2000);
  row(name, ...(await measure(["--no-cache", ...server.flags])));
  server.close();
}

async function models(): Promise<void> {
  await withModel("One spec, four reviewers, 2 s a call", async (flags) => {
    const [one] = await compare(9, on({ "doc.md": sampleSpec() }, CLI, "doc.md", ...flags));
    return [show(one), "one call, 2 s", `+${(one.seconds - 2).toFixed(2)} s`, "≤ +0.5 s"];
  });
  await withModel("100 specs, `--concurrency 16`, 2 s a call", async (flags) => {
    const files = Object.fromEntries(
      Array.from({ length: 100 }, (_, index) => [
        `${index}.md`,
        `${sampleSpec()}\nCopy ${index}.\n`,
      ]),
    );
    const [many] = await compare(1, on(files, CLI, ".", "--concurrency", "16", ...flags));
    return [
      show(many),
      "the ideal, 50 s",
      `${((50 / many.seconds) * 100).toFixed(0)}% of the rate`,
      "≥ 90%",
    ];
  });
}

async function largeRepository(): Promise<void> {
  const name = "A repository of 50,000 files: `prompts --code` beside `prompts`";
  if (!isChosen(name)) return;
  const folder = join(scratch, "repository");
  writeRepository(folder, 50_000);
  const args = [CLI, "prompts", PLAN, "--out", join(scratch, "prompts")];
  const [code, plain] = await compare(
    5,
    { args: [...args, "--code"], cwd: folder },
    { args, cwd: folder },
  );
  const extra = (code.seconds - plain.seconds).toFixed(2);
  row(name, show(code), `\`prompts\`, ${show(plain)}`, `+${extra} s`, "≤ +2 s");
}

async function growth(): Promise<void> {
  const scale = async (name: string, jobOf: (size: number) => Job): Promise<void> => {
    if (!isChosen(`10× ${name}`)) return;
    const [small, large] = await compare(3, jobOf(2000), jobOf(20_000));
    row(
      `10× ${name}`,
      show(large),
      `a tenth of it, ${show(small)}`,
      `${times(large.seconds, small.seconds)} time, ${times(large.megabytes, small.megabytes)} memory`,
      "≤ 12×",
    );
  };
  for (const [name, shape] of Object.entries(SHAPES))
    await scale(name, (size) => on({ "doc.md": shape(size) }, CLI, "doc.md", "--no-cache"));
  await scale("comments, on 10× the list", (size) =>
    on(
      { "doc.md": SHAPES["one list"]?.(size) ?? "", "comments-A.json": commentsOn(size) },
      CLI,
      "merge",
      "doc.md",
      "comments-A.json",
    ),
  );
}

async function limits(): Promise<void> {
  const heap = "--max-old-space-size=512";
  const title = "60,000 paragraphs (6 MB) in a 512 MB heap";
  if (isChosen(title)) {
    const [large] = await compare(
      1,
      on({ "doc.md": SHAPES.prose?.(60_000) ?? "" }, heap, CLI, "doc.md", "--no-cache"),
    );
    row(title, show(large), "", "", "finishes");
  }
  for (const [name, text] of Object.entries(OVER_THE_LIMITS)) {
    if (!isChosen(`Refusing ${name}`)) continue;
    on({ "doc.md": text() }).prepare?.();
    const start = performance.now();
    const { status } = spawnSync(process.execPath, [heap, CLI, "doc.md", "--backend", "offline"], {
      cwd,
    });
    row(
      `Refusing ${name}`,
      `${((performance.now() - start) / 1000).toFixed(2)} s`,
      "",
      `exit ${status}`,
      "≤ 2 s, exit 2",
    );
  }
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}\n`);
row("Case", "spec-review", "Beside", "Result", "Target");
row("---", "---", "---", "---", "---");
try {
  for (const group of [oneSpec, corpus, models, largeRepository, growth, features, week, limits])
    await group();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
