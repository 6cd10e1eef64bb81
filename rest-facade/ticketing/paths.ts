// The back office's nested paths, and the graph's arguments for the thing at the end of each.

export const EVENTS = "/v1/tenants/{tenant_id}/events";
export const EVENT = `${EVENTS}/{event_id}` as const;

export const DAYS = `${EVENT}/days` as const;
export const DAY = `${DAYS}/{event_day_id}` as const;

export function theDay(params: { event_id: string; event_day_id: string }): {
  id: string;
  within: { eventId: string };
} {
  return { id: params.event_day_id, within: { eventId: params.event_id } };
}

export const SESSIONS = `${DAY}/sessions` as const;
export const SESSION = `${SESSIONS}/{session_id}` as const;

export function theSession(params: { event_id: string; event_day_id: string; session_id: string }): {
  id: string;
  within: { eventId: string; dayId: string };
} {
  return { id: params.session_id, within: { eventId: params.event_id, dayId: params.event_day_id } };
}

export const SEATS = `${SESSION}/seats` as const;
export const SEAT = `${SEATS}/{seat_id}` as const;

export function theSeat(params: { event_id: string; event_day_id: string; session_id: string; seat_id: string }): {
  id: string;
  within: { eventId: string; dayId: string; sessionId: string };
} {
  return { id: params.seat_id, within: { ...theSession(params).within, sessionId: params.session_id } };
}
