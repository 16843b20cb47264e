// One case in its own process: `node main.mjs SPEC`, in an empty folder. It leaves result.json there.
import { writeFileSync } from 'node:fs';

const spec = JSON.parse(process.argv[2]);
const { measure } = await import(`./probes/${spec.probe}.mjs`);
writeFileSync('result.json', JSON.stringify(await measure(spec)));
