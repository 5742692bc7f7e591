// Math and diagrams. Their libraries are fetched only by a document that needs them.

const diagrams = new Map<string, string>();
let diagramCount = 0;

async function renderMath(codes: HTMLElement[]): Promise<void> {
  if (!document.querySelector("link[href='katex.css']"))
    document.head.append(
      Object.assign(document.createElement("link"), { rel: "stylesheet", href: "katex.css" }),
    );
  const { default: katex } = await import("katex");
  for (const code of codes.filter((each) => each.childElementCount === 0)) {
    katex.render(code.textContent, code, {
      displayMode: code.parentElement?.tagName === "PRE",
      throwOnError: false,
      strict: false,
    });
  }
}

async function drawDiagram(source: string, isDark: boolean): Promise<string> {
  const { default: mermaid } = await import("mermaid");
  mermaid.initialize({
    startOnLoad: false,
    securityLevel: "strict",
    suppressErrorRendering: true,
    htmlLabels: false,
    theme: isDark ? "dark" : "neutral",
  });
  const holder = document.createElement("template");
  holder.innerHTML = (await mermaid.render(`diagram-${diagramCount++}`, source)).svg;
  const svg = holder.content.firstElementChild as SVGSVGElement;
  svg.setAttribute("width", String(svg.viewBox.baseVal.width));
  // As an image, a diagram can run nothing and style nothing outside itself.
  return `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(svg))}`;
}

async function renderDiagram(code: HTMLElement, isDark: boolean): Promise<void> {
  const source = code.textContent ?? "";
  const key = `${isDark} ${source}`;
  try {
    const src = diagrams.get(key) ?? (await drawDiagram(source, isDark));
    diagrams.set(key, src);
    code.parentElement?.querySelector("img")?.remove();
    code.after(Object.assign(new Image(), { src, alt: source }));
    code.hidden = true;
  } catch {
    code.title = "This diagram has an error, so its source is shown.";
  }
}

export async function renderHeavy(article: HTMLElement, isDark: boolean): Promise<void> {
  const math = [...article.querySelectorAll<HTMLElement>("code.language-math")];
  if (math.length > 0) await renderMath(math);
  for (const code of article.querySelectorAll<HTMLElement>("pre > code.language-mermaid"))
    await renderDiagram(code, isDark);
}
