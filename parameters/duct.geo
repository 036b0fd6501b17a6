// A shield with a bent duct. `gmsh -2 duct.geo` makes duct.msh from it.
Mesh.MeshSizeMax = 0.7;
Point(1) = {0, 0, 0};     Point(2) = {10, 0, 0};    Point(3) = {10, 5, 0};
Point(4) = {10, 6, 0};    Point(5) = {10, 8, 0};    Point(6) = {0, 8, 0};
Point(7) = {0, 3, 0};     Point(8) = {0, 2, 0};     Point(9) = {4.3, 2, 0};
Point(10) = {6.3, 5, 0};  Point(11) = {5.7, 6, 0};  Point(12) = {3.7, 3, 0};
For k In {1:7}
  Line(k) = {k, k + 1};
EndFor
Line(8) = {8, 1};   Line(9) = {8, 9};    Line(10) = {9, 10};   Line(11) = {10, 3};
Line(12) = {4, 11}; Line(13) = {11, 12}; Line(14) = {12, 7};
Curve Loop(1) = {1, 2, -11, -10, -9, 8};        Plane Surface(1) = {1};
Curve Loop(2) = {9, 10, 11, 3, 12, 13, 14, 7};  Plane Surface(2) = {2};
Curve Loop(3) = {4, 5, 6, -14, -13, -12};       Plane Surface(3) = {3};
Physical Surface("shield", 1) = {1, 3};
Physical Surface("duct", 2) = {2};
Physical Curve("mouth", 1) = {7};
Physical Curve("exit", 2) = {3};
Physical Curve("outside", 3) = {1, 2, 4, 5, 6, 8};
