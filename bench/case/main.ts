// One case in its own process: `node main.js SPEC`, in an empty folder. It leaves result.json there.
import { writeFileSync } from 'node:fs';
import type { Outcome, Spec } from './spec.js';

const spec: Spec = JSON.parse(process.argv[2]);
const { measure }: { measure(spec: Spec): Promise<Outcome> } = await import(`./probes/${spec.probe}.js`);
writeFileSync('result.json', JSON.stringify(await measure(spec)));
