% flags:
% The most valuable set of items that weigh at most 10 together, from a poor start.
enum Item = {lamp, map, tent, knife};
array [Item] of int: weight = [5, 4, 6, 3];
array [Item] of int: value = [10, 40, 30, 50];

array [Item] of var bool: take;
var set of Item: packed = {item | item in Item where take[item]};

constraint sum (item in packed) (weight[item]) <= 10;

solve :: warm_start(take, [true, false, false, false]) maximize sum (item in packed) (value[item]);
output ["\(packed)\n"];
