// The whole `foyer` command, with one more module.
import { runCommandLine } from "foyer-graph";
import { bicycles } from "./bicycles.js";

runCommandLine({ modules: [bicycles] });
