module example.com/library

go 1.26.0

require github.com/pulpemu/pulpemu v0.0.0

replace github.com/pulpemu/pulpemu => ../..
