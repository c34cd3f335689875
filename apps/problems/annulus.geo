// gmsh -2 annulus.geo -o annulus.msh
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 1}; Circle(2) = {0, 0, 0, 2};
Curve Loop(1) = {2}; Curve Loop(2) = {1};
Plane Surface(1) = {1, 2};
Mesh.MeshSizeMin = 0.8; Mesh.MeshSizeMax = 0.8;
Physical Curve("inner") = {1}; Physical Curve("outer") = {2}; Physical Surface("wall") = {1};
