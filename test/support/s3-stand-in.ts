import { createHash, createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

const [KEY_ID, SECRET, REGION] = ["test-key", "test-secret", "ap-southeast-3"];
const hash = (data) => createHash("sha256").update(data).digest("hex");
const hmac = (key, text) => createHmac("sha256", key).update(text).digest();

/** Signature Version 4, worked out apart from the library that signs. */
function isSigned({ method, url, headers }, body) {
  const [, keyId, scope, names, signature] =
    /Credential=([^/]+)\/([^,]+), ?SignedHeaders=([^,]+), ?Signature=(\w+)/.exec(headers.authorization) ?? [];
  if (keyId !== KEY_ID || !scope.endsWith(`/${REGION}/s3/aws4_request`)) return false;
  const lines = names.split(";").map((name) => `${name}:${headers[name]}\n`);
  const request = [method, url, "", lines.join(""), names, hash(body)].join("\n");
  const key = scope.split("/").reduce(hmac, `AWS4${SECRET}`);
  return (
    signature ===
    hmac(key, ["AWS4-HMAC-SHA256", headers["x-amz-date"], scope, hash(request)].join("\n")).toString("hex")
  );
}

/** A private bucket. */
export class S3StandIn {
  objects = new Map();
  refusing = false;
  /** What the key may do. Without `list`, S3 does not let on that a file is missing. */
  rights = new Set(["PUT", "GET", "DELETE", "list"]);
  requests = [];

  async start() {
    this.server = createServer(async (request, response) => {
      const body = await buffer(request);
      const refuse = (status, code) => response.writeHead(status).end(`<Error><Code>${code}</Code></Error>`);
      this.requests.push(request.method);
      if (this.refusing) return response.writeHead(403).end();
      if (!isSigned(request, body)) return refuse(403, "SignatureDoesNotMatch");
      if (!request.url.startsWith("/pictures/")) return refuse(404, "NoSuchBucket");
      if (!this.rights.has(request.method)) return refuse(403, "AccessDenied");
      if (request.method === "GET") {
        if (this.objects.has(request.url)) return response.end(this.objects.get(request.url));
        return this.rights.has("list") ? refuse(404, "NoSuchKey") : refuse(403, "AccessDenied");
      }
      if (request.method === "PUT") this.objects.set(request.url, body);
      else this.objects.delete(request.url);
      response.writeHead(request.method === "PUT" ? 200 : 204).end();
    });
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    return {
      FOYER_BUCKET_URL: `http://127.0.0.1:${this.server.address().port}/pictures`,
      FOYER_BUCKET_REGION: REGION,
      FOYER_BUCKET_ACCESS_KEY_ID: KEY_ID,
      FOYER_BUCKET_SECRET_ACCESS_KEY: SECRET,
    };
  }

  close() {
    this.server.closeAllConnections();
    return new Promise((resolve) => this.server.close(resolve));
  }
}
