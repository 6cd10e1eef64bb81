import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { FastifyInstance, FastifyReply } from "fastify";

/** Scripts come only from this server, so the pages work offline and no CDN can change them. */
const CONTENT_SECURITY_POLICY =
  "default-src 'self'; connect-src 'self' ws: wss:; style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self' data:; frame-ancestors 'none'";

export type Asset = () => Promise<string | Buffer>;

export function packageFile(packageName: string, path: string): Asset {
  return () => readFile(join(dirname(require.resolve(`${packageName}/package.json`)), path));
}

export interface BrowserPage {
  readonly title: string;
  /** Styles and scripts by file name, in load order. */
  readonly assets: Readonly<Record<string, Asset>>;
}

/** Serves a page's assets under `/assets/NAME/`, and returns a function that sends the page itself. */
export function servePage(
  server: FastifyInstance,
  name: string,
  { title, assets }: BrowserPage,
): (reply: FastifyReply) => FastifyReply {
  const tags = Object.entries(assets).map(([file, read]) => {
    const url = `/assets/${name}/${file}`;
    const isStyle = file.endsWith(".css");
    // Read once, so that any number of slow readers share one copy.
    let content: ReturnType<Asset> | null = null;
    const readOnce = (): ReturnType<Asset> => {
      content ??= read().catch((error) => {
        content = null;
        throw error;
      });
      return content;
    };
    server.get(url, async (_request, reply) =>
      reply
        .type(isStyle ? "text/css; charset=utf-8" : "text/javascript; charset=utf-8")
        .header("cache-control", "max-age=3600")
        .send(await readOnce()),
    );
    return isStyle ? `<link rel="stylesheet" href="${url}">` : `<script defer src="${url}"></script>`;
  });
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
${tags.join("\n")}
</head>
<body style="margin: 0"><div id="page" style="height: 100vh"></div></body>
</html>
`;
  return (reply) =>
    reply.type("text/html; charset=utf-8").header("content-security-policy", CONTENT_SECURITY_POLICY).send(html);
}
