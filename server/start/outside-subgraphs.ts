import { Context, readInstallationFact, SECOND, type Services, StartupError } from "#kernel";
import { recordInstallationFact } from "#kernel/internal";
import { askForSdl, type FederatedGraph, type OutsideSubgraph } from "../../gateway";

const factFor = (name: string): string => `subgraph-sdl-${name}`;

/** Selling must not depend on a restart finding every outside subgraph up, so its last good SDL stands in. */
async function findSubgraph(ctx: Context, name: string, url: string): Promise<OutsideSubgraph> {
  try {
    return { name, url, sdl: await askForSdl(url, ctx.settings.subgraphTimeoutSeconds * SECOND) };
  } catch (err) {
    const sdl = await readInstallationFact(ctx, factFor(name));
    if (sdl === null) {
      const { message, code } = err as NodeJS.ErrnoException;
      const cause = (message || String(code)).replace(/\s+/g, " ");
      throw new StartupError(`the subgraph ${name} in FOYER_SUBGRAPH_URLS has never given its schema: ${cause}`);
    }
    ctx.services.log.warn({ err, subgraph: name }, "a subgraph did not give its schema, so its last one is used");
    return { name, url, sdl };
  }
}

/** Loads the graph with each subgraph in FOYER_SUBGRAPH_URLS that is not among `ownNames`. */
export async function withOutsideSubgraphs(
  services: Services,
  ownNames: readonly string[],
  load: (outside: readonly OutsideSubgraph[]) => Promise<FederatedGraph>,
): Promise<FederatedGraph> {
  const ctx = Context.background(services);
  const named = [...services.settings.subgraphUrls].filter(([name]) => !ownNames.includes(name));
  const outside = await Promise.all(named.map(([name, url]) => findSubgraph(ctx, name, url)));
  const graph = await load(outside);
  for (const { name, sdl } of outside) await recordInstallationFact(ctx, factFor(name), sdl);
  return graph;
}
