// Package specs carries the quadrotor example, so that a program can offer it
// without any file.
package specs

import _ "embed"

// Quadrotor is the text of quadrotor.stl.
//
//go:embed quadrotor.stl
var Quadrotor string

// QuadrotorTube is the content of quadrotor.tube.bin.
//
//go:embed quadrotor.tube.bin
var QuadrotorTube string
