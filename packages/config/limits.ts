/** What a configuration may hold. docs/configuration.md states each. */
export enum Limit {
  FileBytes = 512 * 1024,
  SettingsBytes = 256 * 1024,
  /** The paths that one refused source may add to the settings in effect. */
  SalvagedBytes = 12 * 1024,
  /** Objects and lists within each other. */
  Depth = 32,
  /** Counted with YAML aliases written out. */
  Values = 100_000,
  AliasUses = 1000,
  /** Lookups within lookups, and properties that use properties. */
  LookupDepth = 50,
  /** Characters that lookups produce, in all. */
  ExpandedLength = 1024 * 1024,
  /** Entries of the working folder that start-up looks through for a configuration under a wrong name. */
  FolderEntries = 500,
}
