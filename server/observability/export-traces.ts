import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { resourceFromAttributes } from "@opentelemetry/resources";
import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import { StartupError } from "#kernel";
import { enableTracing } from "#kernel/internal";
import { packageVersion } from "../files/package-files";

/** Sends spans to the collector in OTEL_EXPORTER_OTLP_ENDPOINT. Returns a function that sends the last of them. */
export function exportTraces(serviceName: string): () => Promise<void> {
  const { OTEL_EXPORTER_OTLP_ENDPOINT: endpoint = "", OTEL_SERVICE_NAME: givenName } = process.env;
  // The exporter would quietly fall back to its default address.
  if (!/^https?:$/.test(URL.parse(endpoint)?.protocol ?? ""))
    throw new StartupError("OTEL_EXPORTER_OTLP_ENDPOINT must be a URL that starts with http:// or https://");
  const provider = new NodeTracerProvider({
    // No resource detectors: they probe cloud metadata addresses and report the command line.
    resource: resourceFromAttributes({ "service.name": givenName || serviceName, "service.version": packageVersion() }),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
  });
  enableTracing(provider.getTracer("foyer"));
  // A collector that is down must not turn a clean stop into a failure.
  return () => provider.shutdown().catch(() => {});
}
