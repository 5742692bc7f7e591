import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "../support/errors.js";
import { connectionFault, fetchWith } from "../support/network.js";
import type { Env } from "./event.js";

const MAX_ATTEMPTS = 4;
const LONGEST_WAIT_MS = 120_000;
const TIMEOUT_MS = 60_000;
const MAX_PAGES = 100;

export class ApiError extends UserError {
  constructor(
    message: string,
    /** 0 when no answer came. */
    readonly status: number,
    readonly isRateLimit = false,
  ) {
    super(message);
  }

  /** The token lacks the permission. A rate limit is also a 403, and is not this. */
  get isForbidden(): boolean {
    return (this.status === 403 || this.status === 404) && !this.isRateLimit;
  }
}

function remedyFor({ status, headers }: Response, isRateLimit: boolean): string {
  if (isRateLimit || status >= 500) return "Run the job again later.";
  if (status === 401) return 'The token is wrong or has expired: check the "token" input.';
  if (status !== 403 && status !== 404) return "";
  const needed = headers.get("x-accepted-github-permissions");
  return needed
    ? `The token needs "${needed.replaceAll("_", "-").replaceAll("=", ": ").replaceAll(/; */g, '" or "')}" in the workflow's permissions.`
    : "Check the token and the workflow's permissions.";
}

function reasonIn(body: string): string {
  try {
    const { message, errors } = JSON.parse(body) as { message?: string; errors?: unknown };
    return message ? `${message}${errors ? ` ${JSON.stringify(errors)}` : ""}` : body;
  } catch {
    return body;
  }
}

function rateLimitWait({ status, headers }: Response, text: string): number | undefined {
  if (status !== 403 && status !== 429) return undefined;
  if (headers.has("retry-after")) return Number(headers.get("retry-after")) * 1000;
  if (headers.get("x-ratelimit-remaining") === "0")
    return Math.max(Number(headers.get("x-ratelimit-reset")) * 1000 - Date.now(), 1000);
  return status === 429 || /rate limit/i.test(text) ? 60_000 : undefined;
}

export class Api {
  /** What the run had to do without, and GitHub's reason. Readers are told. */
  readonly setbacks = new Set<string>();
  /** The same, where the outcome is unaffected. Only the log is told. */
  readonly notes = new Set<string>();
  private readonly url: string;
  private readonly graphqlUrl: string;

  constructor(
    private readonly token: string,
    private readonly env: Env,
  ) {
    this.url = (env.GITHUB_API_URL || "https://api.github.com").replace(/\/$/, "");
    this.graphqlUrl = env.GITHUB_GRAPHQL_URL || `${this.url.replace(/\/v3$/, "")}/graphql`;
  }

  private async send(
    method: string,
    url: string,
    body?: unknown,
  ): Promise<{ data: unknown; link: string }> {
    const what = `GitHub: ${method} ${new URL(url).pathname}`;
    const headers = {
      authorization: `Bearer ${this.token}`,
      accept: "application/vnd.github+json",
      "content-type": "application/json",
      "user-agent": "spec-review",
    };
    // A POST that failed may have been carried out all the same.
    const isRepeatable = method !== "POST" || url === this.graphqlUrl;
    for (let attempt = 1; ; attempt++) {
      let failure: ApiError;
      let wait = isRepeatable ? 500 * attempt : undefined;
      try {
        const response = await fetchWith(this.env, url, {
          method,
          headers,
          body: body ? JSON.stringify(body) : undefined,
          signal: AbortSignal.timeout(TIMEOUT_MS),
        });
        const text = await response.text();
        if (response.ok)
          return {
            data: text ? JSON.parse(text) : undefined,
            link: response.headers.get("link") ?? "",
          };
        const limited = rateLimitWait(response, text);
        const reason = reasonIn(text)
          .replaceAll(this.token, "[token]")
          .slice(0, 400)
          .replace(/\.$/, "");
        failure = new ApiError(
          `${what} answered ${response.status}: ${reason}. ${remedyFor(response, limited !== undefined)}`.trim(),
          response.status,
          limited !== undefined,
        );
        wait = limited ?? (response.status >= 500 ? wait : undefined);
      } catch (error) {
        const { cause, remedy } = connectionFault(error, new URL(url), this.env);
        failure = new ApiError(
          `${what} failed: ${cause.replaceAll(this.token, "[token]")}. ${remedy ?? "Run the job again"}.`,
          0,
        );
      }
      if (wait === undefined || !(wait <= LONGEST_WAIT_MS) || attempt === MAX_ATTEMPTS)
        throw failure;
      await sleep(wait);
    }
  }

  /** For a request that the run can do without: a refusal is recorded, and resolves to undefined. */
  optional<T>(
    request: Promise<T>,
    consequence: string,
    record = this.setbacks,
  ): Promise<T | undefined> {
    return request.catch((error: unknown) => {
      if (!(error instanceof ApiError)) throw error;
      record.add(`${consequence} ${error.message}`);
      return undefined;
    });
  }

  async request<T>(method: "GET" | "POST" | "PATCH", path: string, body?: unknown): Promise<T> {
    return (await this.send(method, this.url + path, body)).data as T;
  }

  async list<T>(path: string): Promise<T[]> {
    const items: T[] = [];
    for (let page = 1; page <= MAX_PAGES; page++) {
      const { data, link } = await this.send("GET", `${this.url}${path}?per_page=100&page=${page}`);
      items.push(...(data as T[]));
      if (!link.includes('rel="next"') && (link || (data as T[]).length < 100)) break;
    }
    return items;
  }

  async graphql<T>(query: string, variables: Record<string, unknown> = {}): Promise<T> {
    const { data, errors } = (await this.send("POST", this.graphqlUrl, { query, variables }))
      .data as { data?: T; errors?: { message: string }[] };
    if (errors?.length || !data)
      throw new ApiError(
        `GitHub: a GraphQL request failed: ${errors?.map(({ message }) => message).join("; ") || "no data"}.`,
        200,
      );
    return data;
  }

  /** The login that this token writes as. An App's token may not read `/user`. */
  async identity(): Promise<string> {
    try {
      return (await this.request<{ login: string }>("GET", "/user")).login;
    } catch (error) {
      if (!(error instanceof ApiError && error.isForbidden)) throw error;
    }
    const answer = await this.optional(
      this.graphql<{ viewer?: { login: string } }>("query { viewer { login } }"),
      "The token is taken to be the workflow's own.",
      this.notes,
    );
    return `${(answer?.viewer?.login ?? "github-actions").replace(/\[bot\]$/, "")}[bot]`;
  }
}
