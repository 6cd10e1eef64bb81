#!/usr/bin/env node
import nodeModule from "node:module";
import { runCommandLine } from "./command-line";

// graphql-js and other libraries make slow checks for their own developers unless they are told this before they load.
process.env.NODE_ENV ??= "production";
// From Node 22 on, later starts reuse the compiled code of this one.
(nodeModule as { enableCompileCache?(): unknown }).enableCompileCache?.();
runCommandLine();
