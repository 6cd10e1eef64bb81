// The package's public API. The built-in modules use nothing else of Foyer's, and docs/modules.md describes it.

// A module must use Foyer's own copies of these libraries, whatever versions its app has installed.
export {
  Args,
  ArgsType,
  Ctx,
  Directive,
  Extensions,
  Field,
  FieldResolver,
  Float,
  ID,
  Int,
  InterfaceType,
  Mutation,
  ObjectType,
  Query,
  Resolver,
  Root,
  Subscription,
} from "type-graphql";
export { z } from "zod";
export { type CommandLineOptions, runCommandLine } from "./cli/command-line";
export * from "./kernel";
export * from "./kernel/graphql";
export { nestsDeeperThan, readJsonBody } from "./kernel/http";
export { createFoyer, type Foyer, type FoyerOptions } from "./server/create-foyer";
export type { DemoFile } from "./server/demo/demo-file";
export type { Part } from "./server/start/part";
export type * from "./subgraphs/books/port";
export type * from "./subgraphs/commerce/port";
export type * from "./subgraphs/events/port";
export type * from "./subgraphs/identity/port";
export type * from "./subgraphs/integrations/port";
export type * from "./subgraphs/invoices/port";
export type * from "./subgraphs/itineraries/port";

// For their types, which let a module name the built-in scopes. They come last, because TypeScript loses what is
// added to an interface through `#kernel` if it meets such an addition before the kernel's own.
import "./subgraphs/appointments/scopes";
import "./subgraphs/books/scopes";
import "./subgraphs/catalog/scopes";
import "./subgraphs/commerce/scopes";
import "./subgraphs/events/scopes";
import "./subgraphs/identity/scopes";
import "./subgraphs/integrations/scopes";
import "./subgraphs/invoices/scopes";
import "./subgraphs/stays/scopes";
