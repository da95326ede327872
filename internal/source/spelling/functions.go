package spelling

// Functions holds the names of the built-in functions, in alphabetical order.
var Functions = []string{
	"abs", "atan2", "center", "cos", "dot", "exp", "fall", "ln", "log", "max",
	"min", "norm", "pow", "rise", "rot", "sin", "sqrt", "tan", "tanh", "wrap",
}
