// Runs a job through the generated types and prints what came back. Usage: node run_job.js WEATHER.csv
import { readFileSync } from "node:fs";
import createClient from "openapi-fetch";
import type { components, paths } from "./firmcap.js";

const client = createClient<paths>({
  baseUrl: process.env.FIRMCAP_URL,
  headers: { Authorization: `Bearer ${process.env.FIRMCAP_API_KEY}` },
});

const weather = await client.POST("/v1/scenario-sets/import", {
  body: { files: [process.argv[2]], options: { name: "from TypeScript" } },
  // openapi-typescript types a file as a string, so the body names paths and the serializer attaches them.
  bodySerializer({ files, options }) {
    const form = new FormData();
    for (const path of files) form.append("files", new Blob([new Uint8Array(readFileSync(path))]), path);
    form.append("options", JSON.stringify(options));
    return form;
  },
});
if (weather.error) throw new Error(weather.error.detail);
if (!("id" in weather.data)) throw new Error("Only a dry run has no id.");

const spec: components["schemas"]["JobSpec"] = {
  scenario_set_id: weather.data.id,
  resources: [
    { name: "gas", type: "thermal", existing_mw: 100, forced_outage_rate: 0.1 },
    { name: "wind", type: "renewable", existing_mw: 50, profile: "wind" },
  ],
  market: { voll: 9000 },
  labels: { client: "typescript" },
};
let job = await client.POST("/v1/accreditation-jobs", { body: spec });
while (job.data && !job.data.finished_at) {
  job = await client.GET("/v1/accreditation-jobs/{id}", { params: { path: { id: job.data.id }, query: { wait: 30 } } });
}
if (!job.data) throw new Error(job.error.detail);

const result = await client.GET("/v1/accreditation-jobs/{id}/result", { params: { path: { id: job.data.id } } });
if (result.error) throw new Error(result.error.detail);
const credits: [string, number | null][] = result.data.cases[0].resources.map((each) => [each.name, each.credit]);

const refused = await client.POST("/v1/accreditation-jobs", { body: { ...spec, step_mw: -1 } });
const fault = refused.error && "errors" in refused.error ? refused.error.errors[0].loc : null;

console.log(JSON.stringify({ name: weather.data.name, credits: Object.fromEntries(credits), fault }));

// The types must also refuse what the service would.
// @ts-expect-error: a store needs its duration and efficiencies.
spec.resources = [{ name: "battery", type: "storage" }];
// @ts-expect-error: there is no such method.
spec.methods = ["ssc"];
// @ts-expect-error: labels are text.
spec.labels = { year: 2027 };
