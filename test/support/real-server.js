// Starts a model server, and passes a socket file's connections on to it.
// It is started inside a new network namespace, whose loopback the test itself cannot reach.
import { spawn } from "node:child_process";
import { openSync } from "node:fs";
import { connect, createServer } from "node:net";
import { networkInterfaces } from "node:os";
import { pipeline } from "node:stream";

if (Object.keys(networkInterfaces()).join() !== "lo") throw new Error("A network is in reach.");

const { command, port, socket, log } = JSON.parse(process.argv[2]);
const output = openSync(log, "a");
spawn(command[0], command.slice(1), { stdio: ["ignore", output, output] });
createServer((client) => pipeline(client, connect(port, "127.0.0.1"), client, () => {})).listen(
  socket,
);
