import { copyFileSync } from "node:fs";
import { build } from "esbuild";

/** The browser page. Mermaid and KaTeX become chunks that load only when a document uses them. */
export async function buildPage() {
  const { metafile } = await build({
    entryPoints: {
      main: "src/ui/web/main.tsx",
      style: "src/ui/web/style.css",
      katex: "katex/dist/katex.min.css",
    },
    outdir: "dist/web",
    bundle: true,
    splitting: true,
    format: "esm",
    minify: true,
    metafile: true,
    // Every browser that can run the page reads WOFF2.
    loader: { ".woff2": "file", ".woff": "empty", ".ttf": "empty" },
  });
  copyFileSync("src/ui/web/index.html", "dist/web/index.html");
  return metafile;
}
