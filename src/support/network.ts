import type { IncomingMessage } from "node:http";
import type { PeerCertificate } from "node:tls";
import { errorCode, errorMessage } from "./errors.js";

type Env = Record<string, string | undefined>;

const MAX_REDIRECTS = 5;

/** The proxy cannot be used, whatever the server behind it would say. */
class ProxyError extends Error {}

const bareHost = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, "");

function isExempt(url: URL, list: string): boolean {
  const forms = [url.hostname, bareHost(url), `${url.hostname}:${url.port || 443}`];
  return list
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      const name = entry.replace(/^\*?\./, "");
      return name === "*" || (name !== "" && forms.some((form) => `.${form}`.endsWith(`.${name}`)));
    });
}

/** Plain HTTP is left direct: it is how a model on this machine or network is reached. */
export function proxyFor(url: URL, env: Env): string | undefined {
  const proxy = env.https_proxy || env.HTTPS_PROXY;
  if (!proxy || url.protocol !== "https:" || isExempt(url, env.no_proxy || env.NO_PROXY || ""))
    return undefined;
  return proxy.includes("://") ? proxy : `http://${proxy}`;
}

async function tunnel(url: URL, proxy: string, signal: AbortSignal | undefined) {
  if (!/^https?:/i.test(proxy) || !URL.canParse(proxy))
    throw new ProxyError("the proxy is not an http or https address");
  const { HttpsProxyAgent } = await import("https-proxy-agent");
  const tls = await import("node:tls");
  return {
    // Without the signal, a proxy that never answers would keep the process alive.
    agent: new HttpsProxyAgent(proxy, { signal }),
    // The agent would check the certificate of an IP address against another name.
    checkServerIdentity: (_name: string, certificate: PeerCertificate) =>
      tls.checkServerIdentity(bareHost(url), certificate),
  };
}

/** One request, through the proxy that `env` names, with no time limit but its signal. */
export async function send(url: URL, init: RequestInit, env: Env): Promise<IncomingMessage> {
  const signal = init.signal ?? undefined;
  const proxy = proxyFor(url, env);
  const route = proxy ? await tunnel(url, proxy, signal) : undefined;
  const { request } = await (url.protocol === "https:"
    ? import("node:https")
    : import("node:http"));
  const headers = Object.fromEntries(new Headers(init.headers));
  return new Promise((resolve, reject) => {
    request(url, { method: init.method, headers, signal, ...route }, resolve)
      // The agent would pass a proxy's refusal off as the server's answer.
      .on("proxyConnect", ({ statusCode }: { statusCode: number }) => {
        if (statusCode !== 200) reject(new ProxyError(`the proxy answered HTTP ${statusCode}`));
      })
      .on("error", reject)
      .end(init.body);
  });
}

/** `fetch`, which by itself ignores proxies. Through one, redirects stay within the origin. */
export async function fetchWith(env: Env, address: string, init: RequestInit): Promise<Response> {
  let url = new URL(address);
  if (!proxyFor(url, env)) return fetch(address, init);
  for (let redirects = 0; ; redirects++) {
    const response = await send(url, init, env);
    const { statusCode: status = 0, headers } = response;
    const body = Buffer.concat(await response.toArray());
    const next = [301, 302, 307, 308].includes(status) && new URL(headers.location ?? "", url);
    if (!next || next.origin !== url.origin || redirects === MAX_REDIRECTS)
      return new Response(body.length > 0 ? body : null, {
        status,
        headers: Object.entries(headers).map(([name, value]) => [name, String(value)]),
      });
    url = next;
  }
}

export interface ConnectionFault {
  cause: string;
  /** Absent where only the caller knows what to advise. */
  remedy?: string;
  /** Other requests to this server would fail the same way. */
  isLasting: boolean;
}

/** Why a request got no answer. Never quotes the proxy's address, which may hold a password. */
export function connectionFault(error: unknown, url: URL, env: Env): ConnectionFault {
  // `fetch` says only "fetch failed", and keeps the reason beneath.
  if (error instanceof Error && error.cause) return connectionFault(error.cause, url, env);
  const code = errorCode(error) ?? "";
  const cause = /^[A-Z]/.test(code) ? code : errorMessage(error);
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    const remedy = /SELF_SIGNED|UNABLE_TO|UNTRUSTED/.test(code)
      ? "If a private CA signed the certificate, set NODE_EXTRA_CA_CERTS to that CA's PEM file"
      : "Check the address, the server's certificate and this machine's clock";
    return { cause, remedy, isLasting: true };
  }
  const isAbsent = code === "ECONNREFUSED" || code === "ENOTFOUND";
  if (!proxyFor(url, env)) return { cause, isLasting: isAbsent };
  return {
    cause: error instanceof ProxyError ? cause : `${cause}, through the proxy`,
    remedy: `Check HTTPS_PROXY, or add ${url.hostname} to NO_PROXY`,
    isLasting: isAbsent || (error instanceof ProxyError && !/HTTP 5/.test(cause)),
  };
}
