import { type Context, localTime, type Outlook } from "#kernel";
import { loadResource } from "../resources/resource.entity";
import { loadService } from "../services/service.entity";
import type { Claim } from "./claim.entity";

export async function slotOutlook(
  ctx: Context,
  { serviceId, resourceId, startsAt }: Pick<Claim, "serviceId" | "resourceId" | "startsAt">,
): Promise<Outlook | null> {
  const [service, resource] = await Promise.all([loadService(ctx, serviceId), loadResource(ctx, resourceId)]);
  if (!service || !resource) return null;
  return { description: `${service.name} with ${resource.name}, ${localTime(startsAt, resource.timezone)}`, startsAt };
}
