import { type AuditedTables, tenantStaff } from "#kernel";
import { dispatchers, editors, planners } from "./access";

export const auditedTables: AuditedTables = {
  "catalog.items": { type: "TourDraft", readers: editors, label: ["name"], ignored: ["revision"] },
  "catalog.variants": { type: "TourVariant", readers: editors, label: ["name"], parents: ["item_id"] },
  "catalog.publish_jobs": { type: "TourPublishJob", readers: editors, ignored: ["fingerprint"] },
  "catalog.departures": { type: "TourDeparture", readers: planners, label: ["date", "time"], parents: ["item_id"] },
  "catalog.bookings": {
    type: "TourBooking",
    readers: dispatchers,
    label: ["reference"],
    parents: ["order_id"],
    ignored: ["last_event_id", "last_event_type", "assigned_event_id"],
  },
  "catalog.channel_mappings": { type: "TourChannelMapping", readers: dispatchers, label: ["channel", "external_ref"] },
  "catalog.signing_keys": { type: "TourSigningKey", readers: tenantStaff("admin", "tours.write"), label: ["name"] },
  "catalog.ingest_events": {
    type: "TourIngestEvent",
    readers: dispatchers,
    label: ["reference"],
    ignored: ["details", "provider_payload", "replays"],
  },
  "catalog.published_items": null,
  "catalog.departure_holds": null,
  "catalog.ingest_keys": null,
  "catalog.ingest_nonces": null,
};
