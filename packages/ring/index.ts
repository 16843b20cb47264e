export const WAIT_STRATEGIES = ['Timeout', 'Block', 'Sleep', 'Yield', 'BusySpin'] as const;
export type WaitStrategyName = (typeof WAIT_STRATEGIES)[number];
