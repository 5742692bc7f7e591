import { execFileSync, spawnSync } from "node:child_process";
import { createServer } from "node:http";
import { connect } from "node:net";
import { pipeline } from "node:stream";
import { onTestFinished } from "vitest";
import { workspace } from "./workspace.js";

export const lacksOpenSsl = Boolean(spawnSync("openssl", ["version"]).error);

/** A project, and a certificate for loopback that a CA made for this test has signed. */
export function privateCa(subject = "IP:127.0.0.1") {
  const space = workspace({ "doc.md": "# Sessions\n\nTokens are stored in Redis.\n" });
  const issue = (name, more = "") =>
    execFileSync(
      "openssl",
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -keyout ${name}.key -out ${name}.pem${more}`.split(
        " ",
      ),
      { cwd: space.dir, stdio: "pipe" },
    );
  issue("ca");
  issue("server", ` -CA ca.pem -CAkey ca.key -addext subjectAltName=${subject}`);
  const tls = { key: space.read("server.key"), cert: space.read("server.pem") };
  return { space, tls, trust: { NODE_EXTRA_CA_CERTS: space.path("ca.pem") } };
}

/** Tunnels to `target` alone. It refuses with any other `status`, and is silent with none. */
export async function proxyTo(target, status = 200) {
  const tunnels = [];
  const server = createServer().on("connect", ({ url, headers }, socket) => {
    tunnels.push({ url, login: headers["proxy-authorization"] });
    socket.on("error", () => {});
    if (status) socket.write(`HTTP/1.1 ${status} Proxy\r\n\r\n`);
    if (status === 200)
      pipeline(socket, connect(Number(new URL(target).port), "127.0.0.1"), socket, () => {});
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const close = () => void server.close();
  onTestFinished(close);
  return { tunnels, close, url: `http://dana:hunter2@127.0.0.1:${server.address().port}` };
}
