// Package fit turns sampled trajectories into a tube with a guarantee.
//
// [Tube] wraps each step of the training trajectories in a set. [Certify] counts
// the holdout trajectories that leave the tube, and from that count bounds the
// probability ε that a new trajectory leaves it, with confidence 1 − β. The
// bound assumes only that the holdout trajectories are independent of each other
// and of the tube, and are drawn as the new ones will be.
//
// [Build] does both in one call. [Options] chooses a union of modes, or a tube that
// is placed by its first steps. Package runtime/tailor fits a tube for given specs.
//
// Trajectories come as [reach.Samples]: from a file, from [Split], or from any
// sampling function through [Simulate]. [Direct] gives the same kind of bound
// for one specification, without sets.
//
// The work is spread over all cores, and its results do not depend on their
// number. Certify keeps only a few numbers for each trajectory.
package fit
