import { parseArgs } from "node:util";
import { setFlagsFromString } from "node:v8";
import type { Module } from "#kernel";
import { createFoyer } from "../../server/create-foyer";
import { announcement } from "../../server/start/announcement";
import type { Part } from "../../server/start/part";
import { DEMO_FLAGS } from "./demo-flags";

/** The command that runs one part of Foyer until a signal stops it. */
export function serve(is: Part["is"]): (args: string[], modules: readonly Module[]) => Promise<void> {
  return async (args, modules) => {
    const { values, positionals } = parseArgs({ args, options: DEMO_FLAGS, allowPositionals: is === "subgraph" });
    const part: Part = is === "subgraph" ? { is, name: positionals.join(" ") } : { is };
    // Listening from the first moment, so that a signal during start-up still stops the embedded database.
    const stopWanted = new Promise<null>((resolve) => {
      for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => resolve(null));
    });
    const foyer = await createFoyer({ modules, part, demo: values.demo && (values.force ? "force" : true) });
    try {
      // On a machine with memory to spare, V8 would let garbage grow to several times what is in use.
      setFlagsFromString("--heap-growing-percent=60");
      process.stdout.write(await announcement(foyer, part));
      const cause = await Promise.race([stopWanted, foyer.stopped]);
      if (cause) throw cause;
    } finally {
      await foyer.stop();
    }
  };
}
