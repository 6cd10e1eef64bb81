import type { Module } from "#kernel";
import { stockChanged } from "./availability/stock";
import { folioCharged, folioSettled, paymentFailed, paymentReceived, paymentRefunded } from "./folios/folio-events";
import { taskCompleted } from "./housekeeping/manage-tasks";
import { journalPosted } from "./ledger/post-entry";
import { auditClosed } from "./night-audit/night-audit";
import { lowStock } from "./pos/take-order";
import { ariSynced } from "./rates/set-rates";
import { RESERVATION_TOPICS, reservationChanged } from "./reservations/reservation-events";
import { reviewReceived } from "./reviews/manage-reviews";
import { roomChanged, statusChanged } from "./rooms/change-room";

export const topics: Module["events"] = [
  stockChanged,
  folioCharged,
  folioSettled,
  paymentReceived,
  paymentFailed,
  paymentRefunded,
  taskCompleted,
  journalPosted,
  auditClosed,
  lowStock,
  ariSynced,
  reservationChanged,
  reviewReceived,
  statusChanged,
  roomChanged,
  ...Object.values(RESERVATION_TOPICS),
];
