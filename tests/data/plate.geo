// The plate_*.msh: gmsh -2 plate.geo -format msh22|msh40|msh41 [-bin] [-order N] [-setnumber quads 1]
// Those with 12 nodes to a cell add -string "Mesh.SecondOrderIncomplete=1;"
DefineConstant[quads = 0];
Point(1) = {0, 0, 0, 0.8}; Point(2) = {1, 0, 0, 0.8}; Point(3) = {0, 1, 0, 0.8};
Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};
Curve Loop(1) = {-3, -2, -1}; Plane Surface(1) = {1};  // clockwise
If (quads) Recombine Surface{1}; EndIf
Physical Curve("arc", 7) = {2}; Physical Curve("all sides", 9) = {1, 2, 3};
Physical Surface("plate", 7) = {1};
