/** What demo.json holds. */
export interface DemoFile {
  readonly tenantId: string;
  readonly ownerToken: string;
  readonly operatorToken: string;
  readonly platformAdminToken: string;
  readonly otherTenant: { readonly tenantId: string; readonly ownerToken: string };
  readonly people: readonly { readonly id: string; readonly token: string }[];
  readonly ingest: { readonly token: string; readonly secret: string };
  readonly mockGatewaySecret: string;
}
