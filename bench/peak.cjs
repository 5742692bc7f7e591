// Loaded into each measured process, ours and the peer's alike.
process.on("exit", () => {
  require("node:fs").writeFileSync(
    process.env.PEAK_FILE ?? "",
    String(process.resourceUsage().maxRSS),
  );
});
