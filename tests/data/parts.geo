// The parts_*.msh: gmsh -2 parts.geo -part 3 -part_ghosts [-bin] [-format msh40], and
// gmsh -2 parts.geo -format msh22 -save_all
Point(1) = {0, 0, 0, 0.6}; Point(2) = {1, 0, 0, 0.6}; Point(3) = {1, 1, 0, 0.6}; Point(4) = {0, 1, 0, 0.6};
Point(5) = {0.25, 0.5, 0, 0.6}; Point(6) = {0.75, 0.5, 0, 0.6}; Point(7) = {3, 3, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {5, 6};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Curve{5} In Surface{1};
Physical Curve("floor", 1) = {1}; Physical Curve("wire", 2) = {5}; Physical Surface("sheet", 1) = {1};
Physical Point("tip", 2) = {6}; Physical Point("floor", 3) = {1}; Physical Point("astray", 4) = {7};
