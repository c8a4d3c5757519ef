/** Those of these versions that a test should run on. Only the full matrix uses another than the one that is running. */
export function nodesAmong(...versions: number[]): number[] {
  return process.env.TEST_ONE_NODE
    ? versions.filter((version) => version === parseInt(process.versions.node))
    : versions;
}

/** The path of that version's binary. */
export async function nodeOf(version: number): Promise<string> {
  return (await import('../../scripts/setup.mjs')).ensureNode(version);
}
