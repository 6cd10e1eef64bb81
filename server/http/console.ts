import { readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import type { FastifyInstance } from "fastify";
import type { Services } from "#kernel";
import { PACKAGE_ROOT } from "../files/package-files";

const FOLDER = join(PACKAGE_ROOT, "dist/console");

/** The page holds a staff token, so it runs no inline code and talks to nobody but this server. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "font-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join("; ");

const ASSET_NAME = /^[\w-]+\.\w+$/;
const MEDIA_TYPES: Readonly<Record<string, string>> = {
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
  ".woff2": "font/woff2",
};

function readBuilt(path: string): Promise<Buffer | null> {
  return readFile(join(FOLDER, path)).catch((error: NodeJS.ErrnoException) =>
    ["ENOENT", "ENAMETOOLONG"].includes(error.code ?? "") ? null : Promise.reject(error),
  );
}

/** The token goes in the fragment, which a browser sends to no server. */
export function consoleLink(url: string, demoToken?: string): string {
  return `${url}/console/${demoToken ? `#token=${demoToken}` : ""}`;
}

/** Serves the files built from dashboard/. They hold no data: the page gets that from the graph, as any client does. */
export function serveConsole(app: FastifyInstance, { settings, modules }: Services): void {
  const facts = `data-demo="${settings.demo}" data-off="${modules.switchedOff.map(({ name }) => name).join(" ")}"`;
  app.get("/console/", async (_request, reply) => {
    const page = await readBuilt("index.html");
    if (!page) return reply.code(503).type("text/plain").send("The console is not built. Run npm run build.\n");
    return reply
      .type("text/html; charset=utf-8")
      .headers({
        "content-security-policy": CONTENT_SECURITY_POLICY,
        "cache-control": "no-cache",
        "referrer-policy": "no-referrer",
      })
      .send(page.toString().replace('data-demo="false"', facts));
  });

  app.get<{ Params: { name: string } }>("/console/assets/:name", async ({ params: { name } }, reply) => {
    const type = MEDIA_TYPES[extname(name)];
    const file = type && ASSET_NAME.test(name) ? await readBuilt(`assets/${name}`) : null;
    if (!type || !file) return reply.callNotFound();
    // Each name holds a hash of its contents.
    return reply.type(type).header("cache-control", "public, max-age=31536000, immutable").send(file);
  });
}
