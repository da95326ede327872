package tube

// nanoseconds has the length of each unit that a tube's times may be in.
var nanoseconds = map[string]float64{"ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9, "min": 60e9, "h": 3600e9}

// InUnit converts a time from one unit to another, with one rounding. If either
// is not stated, the time stays as it is.
func InUnit(t float64, from, to string) float64 {
	if from == to {
		return t
	}
	switch from, to := nanoseconds[from], nanoseconds[to]; {
	case from == 0 || to == 0:
		return t
	case from > to:
		return t * (from / to)
	default:
		return t / (to / from)
	}
}
