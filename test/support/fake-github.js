import { serve } from "./http.js";

export const BOT = "github-actions[bot]";
const PAGE = 3;
const FORBIDDEN = { status: 403, body: { message: "Resource not accessible by integration" } };

/** GitHub Enterprise for one pull request. It enforces the diff rule, the body limit and paging. */
export async function fakeGitHub(diffOf) {
  let nextId = 2 ** 32;
  const hub = {
    general: [],
    inline: [],
    reviews: [],
    statuses: [],
    writes: [],
    resolved: new Map(),
    writers: ["maintainer"],
    isReadOnly: false,
    graphqlError: undefined,
    intercept: () => undefined,
  };
  hub.say = (list, login, body, more = {}) => {
    const created_at = new Date(nextId * 1000).toISOString();
    const comment = {
      id: nextId++,
      user: { login },
      body,
      author_association: "NONE",
      created_at,
      ...more,
    };
    list.push(comment);
    return comment;
  };
  const hunksOf = (path) =>
    [
      ...(diffOf().find(({ filename }) => filename === path)?.patch ?? "").matchAll(
        /^@@ \S+ \+(\d+)(?:,(\d+))?/gm,
      ),
    ].map(([, start, count = 1]) =>
      Array.from({ length: Number(count) }, (_, index) => Number(start) + index),
    );
  const isPlaced = ({ path, line, start_line: start, start_side: side }) =>
    (start === undefined || (start < line && side === "RIGHT")) &&
    hunksOf(path).some((hunk) => hunk.includes(line) && hunk.includes(start ?? line));
  hub.createReview = (body) => {
    if (!body.event || !body.body || !body.commit_id || !body.comments.every(isPlaced)) {
      return { status: 422, body: { message: "Line could not be resolved" } };
    }
    hub.reviews.push(body);
    for (const comment of body.comments) hub.say(hub.inline, BOT, comment.body, comment);
    return { body: {} };
  };

  const graphql = ({ query, variables }) => {
    if (query.includes("viewer")) return { data: { viewer: { login: BOT } } };
    if (query.includes("resolveReviewThread")) return { errors: [FORBIDDEN.body] };
    if (hub.graphqlError) return { data: null, errors: [{ message: hub.graphqlError }] };
    if (/\bdatabaseId\b/.test(query)) return { errors: [{ message: "Int cannot hold this id" }] };
    const roots = hub.inline.filter((comment) => !comment.in_reply_to_id);
    const from = Number(variables.cursor ?? 0);
    const nodes = roots.slice(from, from + PAGE).map(({ id }) => ({
      id: `T${id}`,
      isResolved: hub.resolved.has(id),
      resolvedBy: hub.resolved.has(id) ? { login: hub.resolved.get(id) } : null,
      comments: { nodes: [{ fullDatabaseId: String(id) }] },
    }));
    const pageInfo = { hasNextPage: from + PAGE < roots.length, endCursor: String(from + PAGE) };
    return { data: { repository: { pullRequest: { reviewThreads: { nodes, pageInfo } } } } };
  };

  const server = await serve((request, body) => {
    const url = new URL(request.url, "http://127.0.0.1");
    if (request.headers.authorization !== "Bearer test-token-1") return { status: 401, body: {} };
    if (url.pathname === "/api/graphql") return { body: graphql(body) };
    const route = `${request.method} ${url.pathname.replace("/api/v3", "").replace("/repos/team/specs", "")}`;
    const last = route.split("/").at(-1);
    const intercepted = hub.intercept(route, body);
    if (intercepted) return intercepted;
    const paged = (items) => {
      const page = Number(url.searchParams.get("page") ?? 1);
      return {
        body: items.slice((page - 1) * PAGE, page * PAGE),
        headers:
          page * PAGE < items.length
            ? { link: `<${server.url}${url.pathname}?page=${page + 1}>; rel="next"` }
            : {},
      };
    };
    if (route === "GET /issues/7/comments") return paged(hub.general);
    if (route === "GET /pulls/7/comments") return paged(hub.inline);
    if (route === "GET /pulls/7/files") return paged(diffOf());
    if (last === "statuses") return paged(hub.statuses.filter(({ sha }) => route.includes(sha)));
    if (last === "permission")
      return { body: { permission: hub.writers.includes(route.split("/")[2]) ? "write" : "read" } };
    if (request.method === "GET") return FORBIDDEN;
    if (hub.isReadOnly) {
      const needed = route.includes("/statuses/")
        ? "statuses=write"
        : "issues=write; pull_requests=write";
      return { ...FORBIDDEN, headers: { "x-accepted-github-permissions": needed } };
    }

    hub.writes.push(route);
    if ([body, ...(body.comments ?? [])].some((each) => each.body?.length > 65_536))
      return { status: 422, body: { message: "Body is too long" } };
    if (body.description?.length > 140)
      return { status: 422, body: { message: "Description is too long" } };
    if (route === "POST /issues/7/comments")
      return { status: 201, body: hub.say(hub.general, BOT, body.body) };
    if (route === "POST /pulls/7/reviews") return hub.createReview(body);
    if (route.startsWith("POST /statuses/"))
      return { body: hub.statuses.unshift({ ...body, sha: last, creator: { login: BOT } }) };
    const comment = (route.includes("/issues/") ? hub.general : hub.inline).find(
      ({ id }) => id === Number(last),
    );
    return { body: Object.assign(comment, body) };
  });
  return Object.assign(hub, { url: `${server.url}/api/v3` });
}
