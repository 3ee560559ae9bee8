//! What the ascent asks of the demands: their worth to each decision at given prices, and better prices.

/// One LP's duals.
pub struct BlockDuals<'t> {
    pub items: &'t [f32],
    /// The dual of each of the shape's rows, while its outlet is shut.
    pub duals: &'t [f64],
    /// The rent of each outlet, and within it of each rank of state.
    pub rents: Vec<f64>,
}

/// The sizes that steps are measured by, all in money.
#[derive(Clone, Copy, Default)]
pub struct StepScale {
    /// What the demands' prices lie above their cheapest deliveries by.
    pub lead: f64,
    /// What a change of 1 in the price of every demand comes to.
    pub volume: f64,
    /// What a change of 1 in the price of every delivery that is bid for comes to.
    pub listed_volume: f64,
}

/// The demands with prices in place of their rows. Slices with an entry for each decision are for the whole first
/// stage.
pub trait DemandRelaxation: Send + Sync {
    /// Takes up these prices, with these decisions possible and so far open.
    fn start(&mut self, prices: &[f32], possible: &[bool], openness: &[f32]);

    fn save_prices(&self, prices: &mut [f32]);

    /// Goes back to prices that were saved since the start.
    fn restore_prices(&mut self, prices: &[f32]);

    /// Values each possible state at the present prices, and finds the best rents for those that are marked.
    fn revalue(&mut self, possible: &[bool], marks: &[bool]);

    /// Finds the best rents for further states. Says whether that changed any value.
    fn clear_rents(&mut self, marks: &[bool]) -> bool;

    /// Adds what each decision adds to the cost, and returns the cost with none taken.
    fn add_values(&self, values: &mut [f64]) -> f64;

    /// Adds how much each decision's value changes when the prices that it moves change by their lead.
    fn add_masses(&self, masses: &mut [f64]) -> StepScale;

    /// Moves the prices a step toward meeting what this much of each decision leaves lacking.
    fn step_prices(&mut self, possible: &[bool], openness: &[f32], size: f32);

    fn block_duals(&self, piece: usize) -> BlockDuals<'_>;

    /// For each list of sources, the price of taking one. `None` if each delivery is bid for alone.
    fn source_prices(&self) -> Option<Vec<f64>> {
        None
    }
}
