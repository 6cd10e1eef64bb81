/**
 * How one module asks another to act. A method that takes a Transaction commits with its caller.
 * Each provider adds its own in its `port.ts`, with `declare module "#kernel"`.
 */
// biome-ignore lint/suspicious/noEmptyInterface: modules add the members
export interface Ports {}

/**
 * How a module lets others take part without knowing them. It declares a hook in its `port.ts`, as it does a port,
 * and any number of modules contribute to it.
 */
// biome-ignore lint/suspicious/noEmptyInterface: modules add the members
export interface Hooks {}

/** What the modules have contributed, in their order. Those that are switched off count, so that their data stays whole. */
export type Contributions = <Name extends keyof Hooks>(name: Name) => readonly Hooks[Name][];

export function contributionsOf(modules: readonly { readonly hooks?: Partial<Hooks> }[]): Contributions {
  return (name) => modules.flatMap(({ hooks }) => (hooks?.[name] ? [hooks[name] as Hooks[typeof name]] : []));
}
